"""Every public name says in `help()` what it takes, returns and raises."""

import dataclasses
import inspect
import pydoc
import re

import pytest
from api import SECTIONS, is_property, own_docstring, parameters, public_names
from sweeping import speck

import draysim as ds

PUBLIC = {name: thing for section in SECTIONS for name, thing in public_names(section)}


def unexplained(thing):
    about = own_docstring(thing)
    wanted = [parameter.name for parameter in parameters(thing) or ()]
    wanted += [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    missing = sorted(
        set(wanted) - {described.arg_name for described in about.params if described.description}
    )
    missing += ["summary"] * (not about.short_description)
    if inspect.isroutine(thing) and not is_property(thing):
        missing += ["Returns"] * (
            inspect.signature(thing).return_annotation is not None and not about.returns
        )
        raised = set(re.findall(r"raise (\w+)", inspect.getsource(thing)))
        missing += sorted(raised - {error.type_name for error in about.raises})
    return missing


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_explains_itself(name):
    assert unexplained(PUBLIC[name]) == []


def test_what_is_left_unexplained_is_found():
    def silent(days: int) -> int:
        raise KeyError(days)

    assert unexplained(silent) == ["days", "summary", "Returns", "KeyError"]


def test_a_models_step_explains_itself_although_mesa_wraps_it():
    for step in (ds.PortModel.step, ds.PortModel(speck(), seed=1).step):
        assert "Simulate one calendar day" in pydoc.render_doc(step)
