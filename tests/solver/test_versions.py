"""`.ci/lowest` tests the lowest declared versions, slowly. This holds what it has found."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
GROUPS = [
    PROJECT["project"]["dependencies"],
    *PROJECT["project"]["optional-dependencies"].values(),
    *PROJECT["dependency-groups"].values(),
]
DECLARED = [Requirement(line) for group in GROUPS for line in group if isinstance(line, str)]


@pytest.mark.parametrize("version", ["1.9.0", "1.10.0"])
def test_a_highspy_whose_callbacks_cannot_interrupt_it_is_ruled_out(version):
    (highspy,) = (each for each in DECLARED if each.name == "highspy")
    assert version not in highspy.specifier


def test_every_dependency_has_a_lower_bound():
    assert [each.name for each in DECLARED if "0" in each.specifier] == []
