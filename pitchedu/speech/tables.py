"""Tables of time and F0, as Praat, Sonic Visualiser or a spreadsheet saves them."""

import codecs
import csv
import math
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pitchedu.errors import InputError
from pitchedu.speech.paths import opened
from pitchedu.track import Mask, Signal

_LARGEST = 256 << 20  # bytes
_UNVOICED = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "undefined", "--undefined--"}
_UNVOICED |= {"-", "--", "?", "unvoiced"}
_FLAGS = {"1": True, "true": True, "yes": True, "y": True, "voiced": True, "v": True}
_FLAGS |= {"0": False, "false": False, "no": False, "n": False, "unvoiced": False, "u": False}
_TIME_WORDS = {"time", "times", "timestamp", "t", "s", "sec", "secs", "seconds", "ms", "msec"}
_F0_WORDS = ("f0", "pitch", "frequency", "freq", "hz", "value")  # in order of preference
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


class Table(NamedTuple):
    """The columns of a file. ``f0`` is NaN where it gives none; ``voiced`` may be absent."""

    times: Signal
    f0: Signal
    voiced: Mask | None


class _Columns(NamedTuple):
    time: int = 0
    f0: int = 1
    voiced: int | None = None
    unit: float = 1.0  # of the times, in seconds


def read_text(path: Path) -> str:
    """A text file in UTF-8, UTF-16 or UTF-32. Digits are the same in every older code page."""
    with opened(path) as file:
        if path.stat().st_size > _LARGEST:
            raise InputError(f"{path} is over {_LARGEST >> 20} MB, too large for an F0 table.")
        data = file.read()
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif data[:2].count(0) == data[2:4].count(0) == 1:
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
    text = re.sub("[\ufeff\u200b\x1a]", "", unicodedata.normalize("NFKC", text)).rstrip("\0")
    if "\0" in text or text.startswith("ooBinaryFile"):
        raise InputError(
            f"{path} is not a text file. Save it as CSV from a spreadsheet, or as a text file "
            "from Praat."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\u2212", "-")


def number(cell: str) -> float | None:
    """The finite number in ``cell``, with a decimal point or a decimal comma; else None."""
    cell = cell.strip()
    if "," in cell and "." in cell:
        if not re.fullmatch(r"-?\d{1,3}((,\d{3})+\.|(\.\d{3})+,)\d*", cell):
            return None
        cell = cell.replace("," if cell.rfind(",") < cell.rfind(".") else ".", "")
    cell = cell.replace(",", ".")
    return float(cell) if _NUMBER.fullmatch(cell) and math.isfinite(float(cell)) else None


def frequency(cell: str, path: Path, line: int) -> float:
    """An F0 in Hz, or NaN for any of the ways of writing "unvoiced"."""
    value = number(cell)
    if value is None and cell.strip().lower() in _UNVOICED:
        return math.nan
    if value is None or 0 < value < 10 or value > 5000:
        raise fault(
            path, line, f"{cell.strip()[:40]!r} is not an F0",
            "Write a number from 10 to 5000 Hz, or 0 where it is unvoiced",
        )  # fmt: skip
    return value or math.nan


def fault(path: Path, line: int, cause: str, remedy: str) -> InputError:
    """The error for one line of a file."""
    return InputError(f"{path}, line {line}: {cause}. {remedy}.")


def parse_table(text: str, path: Path) -> Table:
    """Find the separator, the header and the columns, and read every row."""
    lines = [(at, line) for at, line in enumerate(text.split("\n"), 1) if line.strip()]
    separator = _separator([line for _, line in lines[:200]])
    rows = [(at, cells) for at, line in lines if any(cells := _split(line, separator))]
    columns, rows = _find_columns(rows, path)
    times: list[float] = []
    f0, voiced = [], []
    widths = [len(cells) for _, cells in rows]
    for at, cells in rows:
        # A spreadsheet may drop the empty cells at the end of a row, but not the voicing flag.
        cells = cells + [""] * (max(columns.time, columns.f0, columns.voiced or 0) + 1 - len(cells))
        time = number(cells[columns.time])
        if time is None:
            raise fault(
                path, at, f"{cells[columns.time][:40]!r} is not a time",
                "Give seconds as a plain number, or delete the line",
            )  # fmt: skip
        if times and time <= times[-1]:
            raise fault(
                path, at, f"the time {time:g} does not come after {times[-1]:g}",
                "Give one row to a frame, in order of time. With decimal commas, separate the "
                "columns by semicolons or tabs",
            )  # fmt: skip
        times.append(time)
        f0.append(frequency(cells[columns.f0], path, at))
        if columns.voiced is not None:
            voiced.append(_flag(cells[columns.voiced], f0[-1], path, at))
    if not times or max(widths) < 2:
        raise InputError(
            f"{path} has no rows of time and F0. Give two columns: seconds, then Hz, such as "
            "0.01,120.5."
        )
    flags = np.array(voiced) if columns.voiced is not None else None
    return Table(np.array(times) * columns.unit, np.array(f0), flags)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip().strip("'") for cell in cells]


def _separator(lines: list[str]) -> str:
    """The separator that yields most rows of numbers. A comma is last, as it may be decimal."""

    def rows_of_numbers(separator: str) -> int:
        rows = [_split(line, separator) for line in lines]
        values = [[number(cell) is not None for cell in row] for row in rows]
        return sum(len(row) > 1 and (row[0] or sum(row) > 1) for row in values)

    counts = {separator: rows_of_numbers(separator) for separator in "\t;| ,"}
    # With decimal commas, a lone time also splits into two numbers, and so wins a few more rows.
    for separator in "\t;|":
        if counts[separator] and 2 * counts[separator] >= max(counts.values()):
            return separator
    return " " if counts[" "] >= counts[","] else ","


_Rows = list[tuple[int, list[str]]]


def _find_columns(rows: _Rows, path: Path) -> tuple[_Columns, _Rows]:
    """The meaning of the columns, and the rows below any title and header."""

    def is_data(cells: list[str]) -> bool:
        return number(cells[0]) is not None or sum(number(c) is not None for c in cells) > 1

    def is_pair(cells: list[str]) -> bool:
        values = [number(cell) is not None or cell.lower() in _UNVOICED for cell in cells]
        return is_data(cells) and sum(values) > 1

    first = next((i for i, (_, cells) in enumerate(rows) if is_pair(cells)), len(rows))
    while first and is_data(rows[first - 1][1]):
        first -= 1
    above = rows[:first]
    rows = [(at, cells) for at, cells in rows[first:] if not cells[0].startswith("#")]
    width = max((len(cells) for _, cells in rows), default=0)
    for at, cells in reversed(above):
        if columns := _header(cells, width, path, at):
            return columns, rows
    if above and rows and re.fullmatch(r"[\d.,]+\S{0,3}", above[-1][1][0]):
        rows.insert(0, above[-1])  # It is no title, but a first row with a slip in it.
    third = [cells[2] if len(cells) > 2 else "" for _, cells in rows]
    return _Columns(voiced=2 if all(cell.lower() in _FLAGS for cell in third) else None), rows


def _header(cells: list[str], width: int, path: Path, line: int) -> _Columns | None:
    """The columns that a header names, or None if this is some other line."""
    names: list[str] = []
    for cell in cells[cells[0] == "#" :]:
        if names and len(cells) > width and cell.startswith(("(", "[")):
            names[-1] += cell  # "time (s)" in a table separated by spaces
        else:
            names.append(cell)
    if sum(map(bool, names)) > width + 1:
        return None
    words = [set(re.findall(r"f0|[a-z]+", name.lower())) for name in names]
    time = next((i for i, found in enumerate(words) if found & _TIME_WORDS), None)
    voiced = next((i for i, w in enumerate(words) if w - {"is", "flag"} == {"voiced"}), None)
    named = (i for key in _F0_WORDS for i, found in enumerate(words) if key in found and i != time)
    f0 = next(named, None)
    if time is None or f0 is None:
        return None
    if unit := words[f0] & {"khz", "mel", "semitones", "semitone", "st", "cents", "midi", "erb"}:
        raise fault(path, line, f"the F0 is in {min(unit)}", "Export it in Hz")
    return _Columns(time, f0, voiced, 0.001 if words[time] & {"ms", "msec", "milliseconds"} else 1)


def _flag(cell: str, f0: float, path: Path, line: int) -> bool:
    value = number(cell)
    flag = _FLAGS.get(cell.lower() if value is None else f"{value:g}")
    if flag is None and (cell or f0 > 0):
        raise fault(path, line, f"{cell[:40]!r} does not say if it is voiced", "Write 1 or 0")
    if flag and math.isnan(f0):
        raise fault(path, line, "the frame is voiced but has no F0", "Give one, or mark it 0")
    return bool(flag)
