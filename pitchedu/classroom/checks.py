"""Checking a student's function, and answering a wrong one with a hint at the likely mistake."""

import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from html import escape
from importlib import import_module
from typing import Any, Literal

import numpy as np
from IPython.display import display

from pitchedu.classroom import exercises
from pitchedu.errors import check_choice

Function = Callable[..., Any]
Status = Literal["correct", "wrong", "not attempted"]


@dataclass(frozen=True)
class Exercise:
    """A function for the student to write.

    Attributes
    ----------
    name
        "lesson.function", such as "sift.inverse_filter". Students' notebooks hold it: keep it.
    solution
        A right answer, where possible the package's own function.
    cases
        Gives the argument tuples to try, the simplest first.
    mistakes
        Pairs of a typical wrong answer and its hint, given if the student's results match it.
    hint
        For any other wrong answer.
    tolerance
        The error allowed, as a fraction of the largest expected value (or of 1, if that is 0).
    judge
        For an exercise with many right answers: ``judge(result, *arguments)`` says what is wrong,
        or None. It takes the place of the comparison with ``solution``.
    """

    name: str
    solution: Function
    cases: Callable[[], Sequence[tuple[Any, ...]]]
    mistakes: list[tuple[Function, str]]
    hint: str
    tolerance: float = 1e-6
    judge: Callable[..., str | None] | None = None


@dataclass(frozen=True)
class Verdict:
    """The outcome of `check`. It is true only if the answer is correct."""

    status: Status
    message: str
    _function: Function

    def __bool__(self) -> bool:
        return self.status == "correct"

    def use(self) -> Function:
        """The student's function if it is correct, or else the course's; prints which."""
        print("Using your function." if self else "Using the course's version until yours passes.")
        return self._function

    def _ipython_display_(self) -> None:
        """Show nothing: `check` has already spoken."""


@cache
def _collect() -> dict[str, Exercise]:
    modules = (m.name for m in pkgutil.iter_modules(exercises.__path__, f"{exercises.__name__}."))
    return {e.name: e for name in modules for e in import_module(name).EXERCISES}


class _Exercises(Mapping[str, Exercise]):
    """Collected on first use, because the modules that hold exercises import this one."""

    def __getitem__(self, name: str) -> Exercise:
        return _collect()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_collect())

    def __len__(self) -> int:
        return len(_collect())


EXERCISES: Mapping[str, Exercise] = _Exercises()
VERDICTS: dict[str, Status] = {}  # the latest in this kernel, for `pitchedu check`

_LOOKS = {"correct": ("✓", "#009E73"), "wrong": ("✗", "#D55E00"), "not attempted": ("○", "#999")}


def check(name: str, function: Function) -> Verdict:
    """Try ``function`` as the answer to the exercise ``name``, and say how it went."""
    check_choice("exercise", name, EXERCISES)
    exercise = EXERCISES[name]
    status, message = assess(exercise, function)
    VERDICTS[name] = status
    sign, color = _LOOKS[status]
    look = f"border-left:4px solid {color};padding:4px 10px;white-space:pre-wrap"
    html = f'<div style="{look}">{sign} {escape(message)}</div>'
    display({"text/html": html, "text/plain": message}, raw=True)
    return Verdict(status, message, function if status == "correct" else exercise.solution)


def assess(exercise: Exercise, function: Function) -> tuple[Status, str]:
    """The status of an answer and the message for the student, with nothing shown or stored."""
    if not callable(function):
        return "wrong", "Not yet. Give check the function itself, with no brackets after its name."
    cases = exercise.cases()
    results: list[Any] = []
    try:
        for case in cases:
            results.append(_call(function, case))
    except NotImplementedError:
        results = [None]
    except Exception as error:
        given = _describe(cases[len(results)])
        failure = f"Given ({given}), your function raised {type(error).__name__}: {error}"
        return "wrong", f"Not yet. {exercise.hint}\n{failure}"
    if all(result is None or result is Ellipsis for result in results):
        return "not attempted", "This exercise is not attempted yet: the function returns nothing."
    for case, result in zip(cases, results, strict=True):
        if exercise.judge is not None:
            fault = exercise.judge(result, *case)
        elif _agree(result, expected := _call(exercise.solution, case), exercise.tolerance):
            fault = None
        else:
            fault = f"Given ({_describe(case)}),\nexpected {_show(expected)}\ngot {_show(result)}"
        if fault:
            return "wrong", f"Not yet. {_hint(exercise, cases, results)}\n{fault}"
    return "correct", f"That is correct, on all {len(cases)} inputs that were tried."


def _call(function: Function, case: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):
        return function(*deepcopy(case))


def _hint(exercise: Exercise, cases: Sequence[tuple[Any, ...]], results: list[Any]) -> str:
    for mistake, hint in exercise.mistakes:
        pairs = zip(cases, results, strict=True)
        if all(_agree(result, _call(mistake, case), exercise.tolerance) for case, result in pairs):
            return hint
    return exercise.hint


def _agree(result: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, tuple):
        parts = list(result) if np.iterable(result) else []
        return len(parts) == len(expected) and all(
            _agree(part, wanted, tolerance) for part, wanted in zip(parts, expected, strict=True)
        )
    try:
        got, wanted = np.asarray(result, complex), np.asarray(expected, complex)
    except (TypeError, ValueError):
        return False
    scale = np.abs(wanted[np.isfinite(wanted)]).max(initial=0.0)
    allowed = tolerance * (scale if scale > 1e-12 else 1.0)
    return got.shape == wanted.shape and np.allclose(got, wanted, 0, allowed, equal_nan=True)


def _describe(case: tuple[Any, ...]) -> str:
    return ", ".join(_show(argument) for argument in case)


def _show(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({_describe(value)})"
    if isinstance(value, np.ndarray) and value.ndim:
        text = np.array2string(value, precision=4, threshold=10, edgeitems=3, separator=", ")
        return text if value.size <= 10 else f"{text} of shape {value.shape}"
    return f"{value:.6g}" if isinstance(value, float | complex) else str(value)[:200]
