"""``pitchedu lab``: copy the lessons to a folder of the student's own, and open them."""

import argparse
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from pitchedu import resources
from pitchedu.errors import InputError
from pitchedu.files import atomic_write

_FIRST_LESSON = "00_pitch_basics.ipynb"


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "lab",
        help="copy the lessons to a folder and open them in JupyterLab",
        description="Copy the lessons to a folder and open them in JupyterLab. A file that is "
        "already there is never overwritten: rename a lesson to get a fresh copy of it.",
        epilog="Any other option written as --NAME=VALUE goes to JupyterLab.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("pitchedu-lessons"),
        metavar="FOLDER",
        help="created if need be (default: %(default)s)",
    )
    parser.add_argument("--copy-only", action="store_true", help="stop after the copy")
    parser.add_argument(
        "--no-solutions", action="store_true", help="leave out the solutions, for a hand-out"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--port", type=int, help="the port for JupyterLab (default: 8888)")
    parser.add_argument("--allow-root", action="store_true", help=argparse.SUPPRESS)
    parser.set_defaults(run=_run, passed_on=[])


def _run(arguments: argparse.Namespace) -> int:
    folder = arguments.folder.expanduser()
    copied, kept = _copy_lessons(folder, solutions=not arguments.no_solutions)
    note = f"; {kept} already there and left unchanged" if kept else ""
    print(f"Copied {copied} file{'s' * (copied != 1)} to {folder}{note}.", flush=True)
    if arguments.no_solutions and (folder / "solutions").exists():
        print(f"Note: {folder / 'solutions'} was there before. Remove it before you hand this out.")
    if arguments.copy_only:
        return 0
    options = ["--no-browser"] * arguments.no_browser + arguments.passed_on
    if arguments.port is not None:
        options.append(f"--port={arguments.port}")
    return _open_jupyterlab(folder, options)


def _copy_lessons(folder: Path, *, solutions: bool) -> tuple[int, int]:
    """Copy what ``folder`` lacks. Return how many files were copied, and how many were there."""
    names = [
        path.relative_to(resources.NOTEBOOKS)
        for path in sorted(resources.NOTEBOOKS.rglob("*"))
        if path.is_file()
    ]
    names = [name for name in names if not any(p.startswith((".", "__")) for p in name.parts)]
    names = [name for name in names if solutions or name.parts[0] != "solutions"]
    if not names:
        raise InputError(f"There are no lessons in {resources.NOTEBOOKS}. Install pitchedu again.")
    if resources.NOTEBOOKS in folder.resolve().parents:
        raise InputError(f"{folder} lies among the original lessons. Choose a folder elsewhere.")
    missing = [name for name in names if not os.path.lexists(folder / name)]
    for name in missing:
        target = folder / name
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot create the folder {target.parent}: {error.strerror}. Choose another."
            ) from error
        with atomic_write(target) as temporary:
            shutil.copyfile(resources.NOTEBOOKS / name, temporary)
    return len(missing), len(names) - len(missing)


def _open_jupyterlab(folder: Path, options: list[str]) -> int:
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--LabApp.default_url=/lab/tree/{_FIRST_LESSON}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")  # In a container there is often no other user.
    # Another Python's "python3" kernel, installed for the user, would not find pitchedu.
    environment = {**os.environ, "JUPYTER_PREFER_ENV_PATH": "1"}
    if os.name == "posix":
        os.chdir(folder)
        os.execve(sys.executable, command + options, environment)
    server = subprocess.Popen(command + options, cwd=folder, env=environment)
    while True:
        with suppress(KeyboardInterrupt):  # Ctrl-C is for JupyterLab, which shuts down in order.
            return server.wait()
