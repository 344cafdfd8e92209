"""pyproject.toml, constraints.txt and environment.yml must tell the same story."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDED = [Requirement(line) for line in PROJECT["dependencies"]]
OPTIONAL = [Requirement(r) for extra in PROJECT["optional-dependencies"].values() for r in extra]
LINES = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
PINS = [Requirement(line) for line in LINES if not line.startswith("#")]
ON_CONDA = {"matplotlib": "matplotlib-base", "soundfile": "pysoundfile", "soxr": "soxr-python"}


def pinned(requirement):
    name = canonicalize_name(requirement.name)
    return [next(iter(pin.specifier)) for pin in PINS if pin.name == name]


@pytest.mark.parametrize("requirement", NEEDED + OPTIONAL, ids=lambda requirement: requirement.name)
def test_each_requirement_has_a_lower_bound_and_one_pin_within_it(requirement):
    assert any(bound.operator == ">=" for bound in requirement.specifier)
    (pin,) = pinned(requirement)
    assert pin.operator == "=="
    assert pin.version in requirement.specifier


def test_what_the_requirements_bring_along_is_pinned_too():
    along = [Requirement(line) for one in NEEDED for line in requires(one.name) or []]
    assert len(along) > 30
    assert not [one.name for one in along if one.marker is None and not pinned(one)]


def test_conda_gets_the_same_requirements_and_the_package_itself():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    python, *packages, pip, local = conda["dependencies"]
    assert python.removeprefix("python=") in Requirement("p" + PROJECT["requires-python"]).specifier
    assert set(packages) == {f"{ON_CONDA.get(n.name, n.name)}{n.specifier}" for n in NEEDED}
    assert (pip, local) == ("pip", {"pip": ["-e ."]})


def test_the_package_imports_nothing_that_a_student_lacks():
    direct = {canonicalize_name(one.name) for one in NEEDED}
    # These are parts of ipykernel's and matplotlib's own interfaces.
    allowed = direct | {"ipython", "jupyter-client", "traitlets", "cycler"}
    modules = set()
    for path in (ROOT / "pitchedu").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.split(".")[0])
    modules -= {*sys.stdlib_module_names, "pitchedu", "parselmouth", "pysptk", "swift_f0"}
    owners = packages_distributions()
    assert "numpy" in modules
    assert not [m for m in modules if not allowed & set(map(canonicalize_name, owners.get(m, [])))]
