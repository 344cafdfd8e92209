"""Draw the headline figure, docs/images/comparison.png, from the stored results.

python scripts/plot_comparison.py
"""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from pitchedu import evaluation
from pitchedu.classroom.style import RC

TARGET = Path(__file__).resolve().parents[1] / "docs" / "images" / "comparison.png"
CORPORA = {"cstr": "CSTR (2 speakers, 332 s)", "keele": "Keele (4 speakers, 135 s)"}
DEGRADED = ["white10", "white0", "babble5", "phone"]
GROUPS = {
    "the five papers": ("#0072B2", "sift instfreq harmonic-fft harmonic-far zff tvcar"),
    "this course's own": ("#D55E00", "fusion"),
    "baselines": ("#999999", "acf acf-tracked amdf shimamura cepstrum"),
    "peers": ("#009E73", "yin pyin praat-ac praat-cc praat-shs rapt swiftf0"),
}


def frame_errors(corpus: str, method: str) -> tuple[float, float]:
    """FFE in clean speech, and its mean over the other conditions."""
    rows = evaluation.stored(f"comparison-{corpus}").where(method=method)
    degraded = rows.where(condition=DEGRADED).column("ffe")
    return rows.value("ffe", condition="clean"), float(np.mean(degraded))


def draw() -> Figure:
    colors = {method: color for color, methods in GROUPS.values() for method in methods.split()}
    errors = {(c, method): frame_errors(c, method) for c in CORPORA for method in colors}
    order = sorted(colors, key=lambda method: sum(errors[c, method][1] for c in CORPORA))
    figure = Figure(figsize=(8.8, 5.6), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for ax, (corpus, title) in zip(panels, CORPORA.items(), strict=True):
        for row, method in enumerate(order):
            clean, degraded = errors[corpus, method]
            ax.plot([clean, degraded], [row, row], color=colors[method], linewidth=2)
            ax.plot(clean, row, "o", color=colors[method], mfc="white", ms=7, mew=1.5)
            ax.plot(degraded, row, "o", color=colors[method], ms=7)
        ax.set(title=title, xlabel="frames with a wrong pitch or voicing (FFE, %)")
        ax.tick_params(axis="y", length=0)
    first = panels[0]
    first.set_yticks(range(len(order)), order)
    first.set(xlim=(0, 1.06 * max(map(max, errors.values()))), ylim=(len(order) - 0.4, -0.6))
    first.plot([], [], "o", color="black", mfc="white", ms=7, label="clean")
    first.plot([], [], "o", color="black", ms=7, label="noise and telephone (mean)")
    for label, (color, _) in GROUPS.items():
        first.plot([], [], color=color, linewidth=5, label=label)
    figure.legend(loc="outside lower center", ncols=6, handlelength=1, columnspacing=1.4)
    figure.suptitle("Errors against a laryngograph: further left is better", weight="bold")
    return figure


def main() -> None:
    TARGET.parent.mkdir(exist_ok=True)
    with mpl.rc_context(RC):
        draw().savefig(TARGET, dpi=130, metadata={"Software": None})


if __name__ == "__main__":
    main()
