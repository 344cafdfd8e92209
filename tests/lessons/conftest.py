"""The `lesson` fixture runs the notebook that a test module names in LESSON, in this process."""

import ast
import warnings
from pathlib import Path

import nbformat
import numpy as np
import pytest

from pitchedu import Recording, speech
from pitchedu.classroom import Explorer, Recordings, voices

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"


class Lesson:
    """A notebook's variables as attributes, and its explorers in order."""

    def __init__(self, name):
        self.explorers = []
        variables = {"__name__": "__main__"}
        for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells:
            if cell.cell_type == "code":
                with warnings.catch_warnings():
                    warnings.simplefilter("error", RuntimeWarning)
                    shown = _run(cell.source, f"{name}, {cell.id}", variables)
                tagged = "explorer" in cell.metadata.get("tags", [])
                assert isinstance(shown, Explorer) == tagged, f"{cell.id}: check the explorer tag"
                if tagged:
                    self.explorers.append(shown)
        self.__dict__.update({k: v for k, v in variables.items() if k != "explorers"})

    def drive_explorers(self):
        """Move each control to its ends or through its choices, as a student does."""
        voice = speech.example("woman-1")
        own = Recording(np.tile(voice.samples, 4), 1.1 * voice.rate, "my $voice$ <b>.m4a")
        try:
            voices.add(own)
            for explorer in self.explorers:
                for name, control in explorer.controls.items():
                    _drive(explorer, name, control)
        finally:
            voices.OWN.clear()


def _run(source, name, variables):
    tree = ast.parse(source)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, name, "exec"), variables)
    return eval(compile(ast.Expression(last.value), name, "eval"), variables) if last else None


def _drive(explorer, name, control):
    """An error in `draw` surfaces here, since no kernel stands between widget and callback."""
    seen = {(explorer._image.value, explorer._caption.value)}
    for value in control.extremes():
        control.widget.value = value
        seen.add((explorer._image.value, explorer._caption.value))
        if isinstance(control, Recordings):
            assert 'role="alert"' not in explorer._caption.value, f"{value} cannot be shown"
    control.widget.value = control.default
    explorer.reset()
    assert len(seen) > 1, f"the control {name!r} of {explorer.draw.__name__} changes nothing"


@pytest.fixture(scope="module")
def lesson(request):
    return Lesson(request.module.LESSON)
