"""``pitchedu check``: which exercises each notebook in a folder has passed."""

import argparse
from pathlib import Path
from typing import Any

from pitchedu.cli import _plain
from pitchedu.errors import InputError

_WORDS = {"correct": "passed", "wrong": "failed"}


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "check",
        help="run students' notebooks (this executes their code) and list the exercises passed",
        description="Run every notebook in a folder and below it, each in a kernel of its own, and "
        "print which exercises it has passed. Stored outputs do not count, and nothing is saved.",
        epilog="This executes the students' code, with your rights and your files within its "
        "reach. For work that you do not trust, use a spare account or a container.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="or a single notebook")
    parser.add_argument(
        "--time-limit",
        type=float,
        default=300.0,
        metavar="SECONDS",
        help="for each notebook; a cell that takes half of it is interrupted (default: 300)",
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    if not arguments.time_limit > 0:
        raise InputError(f"--time-limit must be above 0, not {arguments.time_limit:g}. Try 300.")
    notebooks = _notebooks(arguments.folder.expanduser())

    from pitchedu.classroom.grading import grade

    for name, path in notebooks.items():
        print(f"{_plain(name)}: ", end="", flush=True)
        result = grade(path, time_limit=arguments.time_limit)
        passed = list(result.statuses.values()).count("correct")
        print(f"{passed} of {len(result.statuses)} passed" if result.statuses else "no exercises")
        for exercise, status in result.statuses.items():
            print(f"    {_plain(_WORDS.get(status, status)):15}{exercise}")
        for note in result.notes:
            print(f"    ! {_plain(note)}")
    return 0


def _notebooks(folder: Path) -> dict[str, Path]:
    if folder.is_file():
        return {folder.name: folder}
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Name the one that holds the notebooks.")
    found = {
        path.relative_to(folder).as_posix(): path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() == ".ipynb" and path.is_file()
        # Checkpoints are older copies, and macOS puts "._" shadows in its zip files.
        if not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(folder).parts)
    }
    if not found:
        raise InputError(f"There is no notebook (.ipynb) in {folder}. Unpack any zip files first.")
    return found
