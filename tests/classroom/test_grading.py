"""Real kernels, with a light stand-in for the checks. tests/cli/test_check.py has the real ones."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from pitchedu.classroom import grading

STAND_IN = """
import sys, types
checks = sys.modules["pitchedu.classroom.checks"] = types.SimpleNamespace(VERDICTS={})
check = checks.VERDICTS.__setitem__
"""
FIRST, SECOND = "check('a.one', 'correct')", "check('a.two', 'correct')"


@pytest.fixture
def grade(tmp_path, monkeypatch):
    monkeypatch.setattr(grading, "EXERCISES", ["a.one", "a.two", "b.one"])

    def run(*sources, time_limit=120):
        notebook = new_notebook(cells=[new_code_cell(source) for source in (STAND_IN, *sources)])
        notebook.metadata.kernelspec = {"name": "not-installed-here", "display_name": "Other"}
        nbformat.write(notebook, tmp_path / "work.ipynb")
        return grading.grade(tmp_path / "work.ipynb", time_limit=time_limit)

    return run


def test_errors_are_passed_over_and_the_last_verdict_counts(grade, tmp_path):
    (tmp_path / "my_helpers.py").write_text("STATUS = 'wrong'")
    later = "import my_helpers; check('a.one', my_helpers.STATUS); 1 / 0"
    result = grade(FIRST, "def broken(:", "input()", later, SECOND)
    assert result.statuses == {"a.one": "wrong", "a.two": "correct"}
    (note,) = result.notes
    assert note.startswith("Code cell 3 raised SyntaxError")
    assert "2 more" in note


def test_a_crash_keeps_what_was_passed_before_it(grade):
    result = grade(FIRST, "import os; os._exit(1)", SECOND)
    assert result.statuses == {"a.one": "correct", "a.two": "not run"}
    assert result.notes == ["The kernel died in code cell 3."]


def test_an_endless_loop_is_interrupted_and_a_stubborn_one_is_stopped(grade):
    loop = "import time\nwhile True: time.sleep(0.01)"
    stubborn = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)\n{loop}"
    result = grade(loop, FIRST, stubborn, SECOND, time_limit=8)
    assert result.statuses == {"a.one": "correct", "a.two": "not run"}
    assert result.notes == [
        "Code cell 2 was interrupted after 4 s.",
        "Stopped in code cell 4, at the time limit of 8 s.",
    ]


@pytest.mark.parametrize("content", [b"", b'{"cells": [{"cell_', b"[]", b'{"cells": [1]}', b"\xff"])
def test_a_file_that_is_no_notebook_gets_a_note(tmp_path, content):
    (tmp_path / "work.ipynb").write_bytes(content)
    result = grading.grade(tmp_path / "work.ipynb", time_limit=1)
    assert not result.statuses
    assert "not a notebook" in result.notes[0]
