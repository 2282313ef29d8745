import doctest
import importlib
import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "guide" / "coming-from.rst").read_text(encoding="utf-8")
CALLS = re.findall(r"^   \* -.*\n     -.*\n     - ``(.*)``$", PAGE, re.MULTILINE)


def test_no_row_is_missed():
    assert len(CALLS) == PAGE.count("   * -") - PAGE.count("list-table") > 0


@pytest.mark.parametrize("call", CALLS)
def test_each_call_in_the_tables_gives_an_answer(call, monkeypatch):
    monkeypatch.chdir(DOCS / "examples")
    names = {}
    for example in doctest.DocTestParser().get_examples(PAGE):
        exec(example.source, names)
    if (first := call.partition(".")[0]) not in names:
        names[first] = importlib.import_module(f"zdomain_{first}")
    assert eval(call, names) is not None
