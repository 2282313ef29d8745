"""What an editor is told of the bundled results is true, and their lazy fields are marked."""

import dataclasses
import importlib
import re
import typing
from functools import cached_property

import pytest

import zdomain as zd
from tests.released.surface import public_modules


def overloaded(function):
    """Return the class that the overloads give for each name."""
    classes = {}
    for overload in typing.get_overloads(function):
        hints = overload.__annotations__
        for name in re.findall(r"'(\w+)'", hints["name"]):
            classes[name] = re.match(r"_bundled\.(\w+)", hints["return"])[1]
    return classes


@pytest.mark.parametrize(
    ("function", "kind"),
    [(zd.Report.__getitem__, "analyses"), (zd.design, "designs"), (zd.Host.design, "designs")],
)
def test_each_bundled_result_has_an_overload_with_its_class(function, kind):
    host, returned = zd.current_host(), {}
    for plugin in (plugin for plugin in host.plugins if plugin.origin == "zdomain"):
        for name in plugin.offerings.get(kind, ()):
            hint = typing.get_type_hints(host.offerings(kind)[name].function)["return"]
            returned[name] = (typing.get_args(hint) or [hint])[0].__name__
    assert overloaded(function) == returned


def subclasses(kind):
    return {kind}.union(*map(subclasses, kind.__subclasses__()))


def test_no_bundled_result_has_a_field_that_is_not_marked_as_one():
    modules = [importlib.import_module(name) for name in public_modules()]
    public = [getattr(module, name) for module in modules for name in module.__all__]
    kinds = subclasses(zd.Result) | set(filter(dataclasses.is_dataclass, public))
    unmarked = [
        f"{kind.__name__}.{name}"
        for kind in kinds
        for name, member in vars(kind).items()
        if kind.__module__.startswith("zdomain") and not name.startswith("_")
        if type(member) is cached_property
    ]
    # These are not a public part of any result.
    others = ("PulseLoop.", "Offering.", "Kept.")
    assert [name for name in unmarked if not name.startswith(others)] == []
