"""Time a slider move in every explorer against the usual way, and print Markdown.

    OMP_NUM_THREADS=1 python benchmarks/explorers.py [NOTEBOOK ...]

The usual way is what `ipywidgets.interact` does in a notebook: run the same function on a new
pyplot figure, which the inline backend turns into a PNG. Ours also encodes the players' sound.
Each slider makes up to three moves to values that it has not had. Times are CPU time.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.pylabtools import print_figure
from IPython.utils.capture import capture_output

from pitchedu import InputError
from pitchedu.classroom import Explorer, Slider, style
from pitchedu.classroom.canvas import finish, make_panels
from pitchedu.resources import NOTEBOOKS


def explorers(path: Path) -> Iterator[Explorer]:
    shell = InteractiveShell.instance()
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            with capture_output():
                outcome = shell.run_cell(cell.source)
            outcome.raise_error()
            if isinstance(outcome.result, Explorer):
                yield outcome.result


def forget() -> None:
    """Empty what the lessons remember, so that the second way cannot reuse the first's work."""
    spaces = [InteractiveShell.instance().user_ns]
    spaces += [vars(m) for name, m in sys.modules.items() if name.startswith("pitchedu.classroom")]
    for function in (value for space in spaces for value in space.values()):
        if callable(function) and hasattr(function, "cache_clear"):
            function.cache_clear()


def the_usual_way(explorer: Explorer, values: dict) -> None:
    canvas = explorer._canvas
    with plt.rc_context(style.RC), suppress(InputError):
        figure = plt.figure(figsize=canvas.figure.get_size_inches())
        explorer.draw(make_panels(figure, canvas.layout, None), **values)
        finish(figure)
        print_figure(figure, "png")
    plt.close("all")


def time_slider(explorer: Explorer, name: str) -> tuple[float, float]:
    """The median seconds a move, our way and the usual way."""
    control = explorer.controls[name]
    widget = control.widget
    upwards = widget.max - widget.value >= widget.value - widget.min
    steps = widget.value + widget.step * np.arange(1, 4) * (1 if upwards else -1)
    moves = [type(widget.value)(step) for step in steps if widget.min <= step <= widget.max]
    start = explorer.values()
    medians = []
    for move_to in (
        lambda value: setattr(widget, "value", value),
        lambda value: the_usual_way(explorer, start | {name: value}),
    ):
        forget()
        explorer.render()
        times = []
        for value in moves:
            before = time.process_time()
            move_to(value)
            times.append(time.process_time() - before)
        medians.append(float(np.median(times)))
        explorer.reset()
    return medians[0], medians[1]


def main() -> None:
    plt.switch_backend("agg")
    print("| lesson | explorer | a move (ms) | slowest (ms) | usual way (ms) | worst ratio |")
    print("|---" * 6 + "|")
    for path in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted(NOTEBOOKS.glob("*.ipynb")):
        for explorer in explorers(path):
            sliders = [name for name, c in explorer.controls.items() if isinstance(c, Slider)]
            if sliders:
                ours, usual = 1000 * np.transpose([time_slider(explorer, s) for s in sliders])
                figures = np.median(ours), ours.max(), np.median(usual)
                cells = path.stem[:2], explorer.draw.__name__, *(f"{ms:.0f}" for ms in figures)
                print("|", " | ".join(cells), f"| {max(ours / usual):.2f} |", flush=True)


if __name__ == "__main__":
    main()
