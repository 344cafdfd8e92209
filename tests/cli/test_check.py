import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from pitchedu.classroom.checks import EXERCISES
from pitchedu.cli import main


def test_a_folder_of_submissions(tmp_path, capsys):
    names = [name for name in EXERCISES if name.startswith("sift.")]
    right, wrong, untouched = names[:3]
    claimed = new_output("display_data", {"text/plain": "That is correct, on all 3 inputs."})
    cells = [
        new_code_cell("from pitchedu.classroom.checks import EXERCISES, check"),
        new_code_cell(f"check({right!r}, EXERCISES[{right!r}].solution)"),
        new_code_cell(f"check({wrong!r}, EXERCISES[{wrong!r}].mistakes[0][0])", outputs=[claimed]),
        new_code_cell(f"check({untouched!r}, lambda *_: None)", outputs=[claimed]),
    ]
    work = tmp_path / "Zoé B" / "01_sift.ipynb"
    (work.parent / ".ipynb_checkpoints").mkdir(parents=True)
    (work.parent / ".ipynb_checkpoints" / "01_sift-checkpoint.ipynb").write_text("older")
    (tmp_path / "Al.ipynb").write_text('{"cells": [')
    nbformat.write(new_notebook(cells=cells), work)
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    assert main(["check", str(tmp_path)]) == 0

    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()] == [
        "Al.ipynb: no exercises",
        "! It is not a notebook, or is cut off. Ask for it again.",
        f"Zoé B/01_sift.ipynb: 1 of {len(names)} passed",
        f"passed {right}",
        f"failed {wrong}",
        f"not attempted {untouched}",
        *(f"not run {name}" for name in names[3:]),
    ]
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_the_help_says_that_it_executes_the_students_code(capsys):
    assert main(["check", "--help"]) == 0
    assert "executes the students' code" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing"], "no folder missing"),
        (["."], "no notebook"),
        ([".", "--time-limit", "0"], "above 0"),
        ([".", "--time-limit", "nan"], "above 0"),
    ],
)
def test_bad_input(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["check", *arguments]) == 2
    assert cause in capsys.readouterr().err
