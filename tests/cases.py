"""Inputs that several test folders share, as pytest parameters."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

# Random loops whose answers were computed in 150-digit arithmetic.
LOOP_CASES = json.loads((ROOT / "tests/data/loops.json").read_text())
LOOPS = [pytest.param(case, id=f"{i}-{case['family']}") for i, case in enumerate(LOOP_CASES)]


def plants(pattern):
    """Return the paths of the SLICOT benchmark plants that match, or one skipped parameter."""
    folder = os.environ.get("ZDOMAIN_PLANTS")
    if not folder:
        return [pytest.param(None, marks=pytest.mark.skip("ZDOMAIN_PLANTS is not set"))]
    paths = sorted(Path(folder).glob(f"{pattern}.json"))
    assert paths, f"no plant in {folder} matches {pattern}"
    return [pytest.param(path, id=path.stem) for path in paths]
