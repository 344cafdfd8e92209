import os
import subprocess
import sys
import warnings

import pytest

from pitchedu import InputError
from pitchedu.cli import main, methods


def test_no_arguments_lists_the_commands(capsys):
    assert main([]) == 0
    words = capsys.readouterr().out.split()
    assert {"lab", "track", "methods", "compare", "replicate", "fetch", "check"} <= set(words)


@pytest.mark.parametrize("arguments", [["trak"], ["methods", "--wrong=1"], ["check"]])
def test_bad_usage_is_one_line(capsys, arguments):
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert "--help" in err


@pytest.mark.parametrize(
    ("error", "status", "line"),
    [
        (InputError("No file a\nb\x1b[2J.wav."), 2, "pitchedu: No file a b [2J.wav.\n"),
        (PermissionError("Permission denied"), 2, "pitchedu: Permission denied\n"),
        (KeyboardInterrupt(), 130, "pitchedu: interrupted\n"),
    ],
    ids=["input", "system", "interrupt"],
)
def test_a_failure_is_one_line(monkeypatch, capsys, error, status, line):
    def fail(_):
        raise error

    monkeypatch.setattr(methods, "_run", fail)
    assert main(["methods"]) == status
    assert capsys.readouterr().err == line


def test_a_warning_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr(methods, "_run", lambda _: warnings.warn("Cut off.", stacklevel=1) or 0)
    assert main(["methods"]) == 0
    assert capsys.readouterr().err == "pitchedu: warning: Cut off.\n"


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe as another error")
def test_a_narrow_encoding_and_a_reader_that_has_gone_give_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "pitchedu", "methods", "yin"]  # by de Cheveigné
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, env=environment)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
