"""Running a student's notebook in a kernel of its own, to see which exercises pass."""

import ast
import json
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from pitchedu.classroom.checks import EXERCISES

__all__: list[str] = []  # The public way in is `pitchedu check`.

_START_SECONDS = 120.0
_VERDICTS = (
    "__import__('json').dumps(getattr("
    "__import__('sys').modules.get('pitchedu.classroom.checks'), 'VERDICTS', {}))"
)


@dataclass(frozen=True)
class Grade:
    """Each exercise's status, and what went wrong in the run.

    A status is one of `checks.Status`, or "not run" if the exercise's check was never reached.
    """

    statuses: dict[str, str]
    notes: list[str]


class _Died(Exception):
    """The kernel's process has ended."""


class _Kernel:
    """This Python, whatever kernel the notebook names. Its outputs are never even received."""

    def __init__(self, manager: KernelManager) -> None:
        self.manager = manager
        self.client = manager.blocking_client()
        self.client.start_channels(iopub=False, stdin=False, hb=False, control=False)

    def start(self, code: str, **options: Any) -> str:
        return self.client.execute(code, allow_stdin=False, stop_on_error=False, **options)

    def reply(self, request: str, deadline: float) -> dict[str, Any]:
        while time.monotonic() < deadline:
            with suppress(Empty):
                message = self.client.get_shell_msg(timeout=0.1)
                if message["parent_header"].get("msg_id") == request:
                    return message["content"]
            if not self.manager.is_alive():
                raise _Died
        raise TimeoutError

    def verdicts(self, deadline: float) -> dict[str, str]:
        request = self.start("", silent=True, user_expressions={"verdicts": _VERDICTS})
        answer = self.reply(request, deadline)
        try:
            text = answer["user_expressions"]["verdicts"]["data"]["text/plain"]
            return {
                name: str(status) for name, status in json.loads(ast.literal_eval(text)).items()
            }
        except (KeyError, ValueError, SyntaxError, AttributeError):
            return {}  # The student's code can break anything in its kernel.


@contextmanager
def _kernel(folder: Path) -> Iterator[_Kernel]:
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.start_kernel(
        cwd=str(folder),
        extra_arguments=["--HistoryManager.enabled=False"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    kernel = _Kernel(manager)
    try:
        yield kernel
    finally:
        kernel.client.shell_channel.stop()
        manager.shutdown_kernel(now=True)


def grade(path: Path, *, time_limit: float) -> Grade:
    """Execute a notebook, leaving the file as it is. Its stored outputs count for nothing."""
    try:
        cells = _code_cells(path)
    except OSError as error:
        return Grade({}, [f"It cannot be read: {error.strerror}."])
    except (ValueError, LookupError, TypeError, RecursionError):
        return Grade({}, ["It is not a notebook, or is cut off. Ask for it again."])
    verdicts, notes = _run(cells, path.parent, time_limit)
    # A lesson's exercises are all listed, so that one whose cell was deleted is seen to be missing.
    source = "\n".join(cells)
    met = [name for name in EXERCISES if name in verdicts or _quoted(name, source)]
    lessons = {name.partition(".")[0] for name in met}
    names = [name for name in EXERCISES if name.partition(".")[0] in lessons]
    return Grade({name: verdicts.get(name, "not run") for name in names}, notes)


def _quoted(name: str, source: str) -> bool:
    return f'"{name}"' in source or f"'{name}'" in source


def _code_cells(path: Path) -> list[str]:
    cells = json.loads(path.read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def _run(cells: list[str], folder: Path, time_limit: float) -> tuple[dict[str, str], list[str]]:
    """The verdicts are fetched after every cell, so that a later crash cannot take them away."""
    verdicts: dict[str, str] = {}
    failures: list[str] = []
    notes: list[str] = []
    place = "before the first cell"
    with _kernel(folder) as kernel:
        try:
            kernel.verdicts(time.monotonic() + _START_SECONDS)
            deadline = time.monotonic() + time_limit
            for number, source in enumerate(cells, 1):
                place, request = f"in code cell {number}", kernel.start(source)
                try:
                    reply = kernel.reply(request, min(deadline, time.monotonic() + time_limit / 2))
                except TimeoutError:
                    kernel.manager.interrupt_kernel()  # One endless loop need not cost the rest.
                    kernel.reply(request, deadline)
                    notes.append(f"Code cell {number} was interrupted after {time_limit / 2:g} s.")
                else:
                    if reply["status"] == "error":
                        failures.append(f"{number} raised {reply['ename']}: {reply['evalue']:.100}")
                verdicts |= kernel.verdicts(deadline)
        except TimeoutError:
            notes.append(f"Stopped {place}, at the time limit of {time_limit:g} s.")
        except _Died:
            notes.append(f"The kernel died {place}.")
    if failures:
        more = f" (and {len(failures) - 1} more after it)" if failures[1:] else ""
        notes.insert(0, f"Code cell {failures[0]}{more}")
    return verdicts, notes
