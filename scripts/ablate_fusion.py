"""Measure what each part of `fusion` adds, by fitting it anew without that part.

    python scripts/ablate_fusion.py CORPUS [CORPUS ...]

A corpus is a folder of recordings with references; it is only measured on. This takes about ten
minutes and 3 GB, and rewrites data/results/fusion-ablation.csv.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import fit_fusion
import numpy as np

from pitchedu import Recording, Track, evaluation, speech
from pitchedu.methods import fusion
from pitchedu.methods.fusion._weighing import Network
from pitchedu.resources import DATA
from pitchedu.track import Signal

CONDITIONS = ("clean", "white0", "babble5", "phone")
PARTS = {
    "waveform": ["waveform", "waveform above", "bass"],
    "residual": ["residual"],
    "envelope": ["envelope", "envelope above"],
    "spectrum": [
        *("harmonics", "harmonics over noise", "brief harmonics"),
        *("fundamental", "fundamental over noise"),
    ],
    "habit": ["usual pitch", "recent pitch", "height"],
    "levels": ["level", "bass level", "snr"],
}

Heard = Sequence[tuple[Recording, dict[str, Signal]]]


def hear(recordings: Sequence[Recording], condition: str) -> Heard:
    """Each recording with its cues under a condition."""
    return [(one, fit_fusion.cues_of(evaluation.as_heard(one, condition))) for one in recordings]


def measure(heard: Heard, pitch: Network, voicing: Network, *, search: bool) -> evaluation.Scores:
    """Without the search, no move costs anything, and so each frame decides alone."""
    scores = []
    for recording, evidence in heard:
        f0, cues = fit_fusion.follow(pitch, evidence, fit_fusion.COSTS * search)
        voiced = fusion.decide_voicing(voicing(cues), fit_fusion.SETTINGS.switch_cost * search)
        scores.append(evaluation.score(Track(np.arange(len(f0)) / 100, f0, voiced), recording))
    return evaluation.pool(scores)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpora", nargs="+", type=Path, metavar="CORPUS")
    folders = parser.parse_args().corpora
    recordings = [recording for folder in folders for recording in speech.read_corpus(folder)]
    heard = {condition: hear(recordings, condition) for condition in CONDITIONS}
    data = fit_fusion.examples()
    names = list(data[0].evidence)
    variants = {"everything": [], **{f"no {part}": cues for part, cues in PARTS.items()}}
    variants["only waveform and levels"] = sorted({*names} - {*PARTS["waveform"], *PARTS["levels"]})

    rows = []
    for variant, without in variants.items():
        pitch = fit_fusion.fit_pitch(data, [name for name in names if name not in without])
        voicing = fit_fusion.fit_voicing(data, pitch, without)
        searches = {variant: True} if without else {variant: True, "no path search": False}
        for label, search in searches.items():
            for condition in CONDITIONS:
                found = measure(heard[condition], pitch, voicing, search=search)
                row = {"variant": label, "condition": condition, "ge": found.ge, "ffe": found.ffe}
                rows.append(row)
                print(row, flush=True)
    evaluation.Table(
        "fusion-ablation",
        rows,
        title="The fusion, fitted anew without each part",
        note="Errors in %, pooled over the corpora, before F0 is refined.",
        command=f"python scripts/ablate_fusion.py {' '.join(folder.name for folder in folders)}",
    ).write(DATA / "results" / "fusion-ablation.csv")


if __name__ == "__main__":
    main()
