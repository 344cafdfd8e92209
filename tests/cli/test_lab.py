import shutil

import pytest

from pitchedu import resources
from pitchedu.cli import lab, main

LESSONS = {"00_pitch_basics.ipynb", "01_sift.ipynb", "glossary.md"}
SOLUTIONS = {"solutions/01_sift.ipynb"}


def names(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def opened(tmp_path, monkeypatch):
    """Stand-in lessons, and the calls that would have opened JupyterLab."""
    for name in (*LESSONS, *SOLUTIONS, ".ipynb_checkpoints/01_sift-checkpoint.ipynb"):
        (tmp_path / "originals" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "originals" / name).write_text(name)
    calls = []
    monkeypatch.setattr(resources, "NOTEBOOKS", (tmp_path / "originals").resolve())
    monkeypatch.setattr(lab, "_open_jupyterlab", lambda *call: calls.append(call) or 0)
    monkeypatch.chdir(tmp_path)
    return calls


def test_copy_only(tmp_path, opened):
    assert main(["lab", "mes leçons/F0", "--copy-only"]) == 0
    assert names(tmp_path / "mes leçons/F0") == LESSONS | SOLUTIONS
    assert (tmp_path / "mes leçons/F0/glossary.md").read_text() == "glossary.md"
    assert not opened


def test_work_is_never_overwritten_and_what_is_missing_comes_back(tmp_path, capsys):
    main(["lab", "mine", "--copy-only"])
    (tmp_path / "mine/01_sift.ipynb").write_text("my answers")
    (tmp_path / "mine/glossary.md").unlink()
    assert main(["lab", "mine", "--copy-only"]) == 0
    assert (tmp_path / "mine/01_sift.ipynb").read_text() == "my answers"
    assert names(tmp_path / "mine") == LESSONS | SOLUTIONS
    assert "Copied 1 file to mine; 3 already there" in capsys.readouterr().out


def test_a_hand_out_has_no_solutions_or_says_that_it_has(tmp_path, capsys):
    main(["lab", "out", "--copy-only", "--no-solutions"])
    assert names(tmp_path / "out") == LESSONS
    assert "Remove it" not in capsys.readouterr().out
    main(["lab", "out", "--copy-only"])
    main(["lab", "out", "--copy-only", "--no-solutions"])
    assert "Remove it" in capsys.readouterr().out


def test_options_reach_jupyterlab_and_a_port_is_not_taken_for_the_folder(opened):
    assert main(["lab", "--port", "8899", "--no-browser", "--ServerApp.port_retries=0"]) == 0
    ((folder, options),) = opened
    assert names(folder) == LESSONS | SOLUTIONS
    assert folder.name == "pitchedu-lessons"
    assert set(options) == {"--no-browser", "--port=8899", "--ServerApp.port_retries=0"}


def test_a_failed_copy_leaves_no_stump_that_would_never_be_replaced(tmp_path, monkeypatch, capsys):
    def full_disk(source, target):
        target.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", full_disk)
    assert main(["lab", "mine"]) == 2
    assert "No space left" in capsys.readouterr().err
    assert not names(tmp_path / "mine")


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("a-file", "Cannot create the folder"),
        ("originals/mine", "among the original lessons"),
        ("--copyonly", "unrecognized"),
    ],
)
def test_bad_input(tmp_path, capsys, opened, argument, cause):
    (tmp_path / "a-file").write_text("kept")
    assert main(["lab", argument]) == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "a-file").read_text() == "kept"
    assert not opened
