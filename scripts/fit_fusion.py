"""Fit the weights of the `fusion` method to synthetic and bundled speech.

    python scripts/fit_fusion.py

It takes about two minutes and 2 GB, and rewrites pitchedu/methods/fusion/weights.json. All is
seeded. Another processor may round differently and so end at other weights, which do as well.
"""

import argparse
import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from fusion_material import material
from scipy.special import expit, log_softmax, softmax

from pitchedu import Recording, dsp
from pitchedu.files import atomic_write
from pitchedu.methods import fusion
from pitchedu.methods.fusion._weighing import Network, along_path
from pitchedu.track import Signal

SETTINGS = fusion.Settings()
CANDIDATES = fusion.candidate_grid(SETTINGS.fmin, SETTINGS.fmax)
COSTS = fusion.jump_costs(CANDIDATES, SETTINGS.jump_cost, SETTINGS.jump_limit)
UNITS = 16  # in each network
WEIGHTS = Path(fusion.__file__).with_name("weights.json")


class Example(NamedTuple):
    """A recording's cues, and each frame's F0: 0 if unvoiced, negative if uncertain."""

    evidence: dict[str, Signal]
    f0: Signal


def cues_of(recording: Recording) -> dict[str, Signal]:
    """Gather the cues, in half precision to save memory."""
    signal = dsp.prepare(recording.samples, recording.rate, fusion.RATE)
    evidence = fusion.gather_evidence(signal, CANDIDATES)
    return {name: cue.astype(np.float16) for name, cue in evidence.items()}


def example(recording: Recording) -> Example:
    """The frames that have both cues and a reference."""
    truth = recording.reference
    assert truth is not None
    evidence = cues_of(recording)
    count = min(len(truth), len(evidence["level"]))
    f0 = np.where(truth.known, np.nan_to_num(truth.f0), -1)[:count]
    return Example({name: cue[:count] for name, cue in evidence.items()}, f0)


def examples() -> list[Example]:
    """All the fitting material."""
    return [example(recording) for recording in material(synthetic=170, real=250)]


def descend(
    names: Sequence[str],
    cues: Signal,
    targets: Signal,
    probability: Callable[[Signal], Signal],
    *,
    batch: int,
    steps: int,
) -> Network:
    """Minimise the cross-entropy between ``probability(network)`` and ``targets``, by Adam."""
    rng = np.random.default_rng(0)
    sample = cues[::20].reshape(-1, len(names)).astype(float)
    mean, spread = sample.mean(axis=0).astype(np.float32), sample.std(axis=0).astype(np.float32)
    start = rng.normal(0, len(names) ** -0.5, (len(names), UNITS)), rng.normal(0, 0.3, UNITS)
    values = [part.astype(np.float32) for part in (*start, np.zeros(UNITS), np.zeros(1))]
    weights, outputs, biases, offset = values
    drifts, sizes = [0 * value for value in values], [0 * value for value in values]
    for step in range(1, steps + 1):
        chosen = rng.integers(len(cues), size=batch)
        inputs = (cues[chosen].reshape(-1, len(names)).astype(np.float32) - mean) / spread
        hidden = np.maximum(inputs @ weights + biases, 0)
        guess = probability((hidden @ outputs + offset).reshape(targets[chosen].shape))
        error = (guess - targets[chosen]).ravel() / batch
        back = error[:, None] * outputs * (hidden > 0)
        slopes = (
            inputs.T @ back + 1e-3 * weights,  # a slight pull towards 0 keeps the weights modest
            error @ hidden + 1e-3 * outputs,
            back.sum(axis=0),
            error.sum(),
        )
        pace = 0.025 * (1 - step / steps) * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        for value, slope, drift, size in zip(values, slopes, drifts, sizes, strict=True):
            drift += 0.1 * (slope - drift)
            size += 0.01 * (slope**2 - size)
            value -= pace * drift / (np.sqrt(size) + 1e-6)
    weights = weights / spread[:, None]
    return Network(list(names), weights, biases - mean @ weights, outputs, float(offset[0]))


def fit_pitch(data: Sequence[Example], names: Sequence[str], steps: int = 16_000) -> Network:
    """In voiced frames, make the candidates near the reference probable."""
    usable = [(e.f0 >= SETTINGS.fmin) & (e.f0 <= SETTINGS.fmax) for e in data]
    pairs = list(zip(data, usable, strict=True))
    cues = np.concatenate([np.stack([e.evidence[n][u] for n in names], -1) for e, u in pairs])
    octaves_off = np.log2(CANDIDATES / np.concatenate([e.f0[u] for e, u in pairs])[:, None])
    targets = softmax(-0.5 * np.minimum((octaves_off / 0.03) ** 2, 64), axis=1).astype(np.float32)
    return descend(names, cues, targets, lambda z: softmax(z, axis=1), batch=32, steps=steps)


def follow(
    pitch: Network, evidence: dict[str, Signal], costs: Signal = COSTS
) -> tuple[Signal, dict[str, Signal]]:
    """The contour that a pitch network leads to, and the cues along it."""
    scores = log_softmax(pitch(evidence), axis=1)
    path = fusion.viterbi(scores, costs)
    return CANDIDATES[path], along_path(evidence, scores, path)


def fit_voicing(data: Sequence[Example], pitch: Network, without: Sequence[str] = ()) -> Network:
    """Along the contours that ``pitch`` leads to, tell voiced frames from unvoiced ones."""
    paths = [follow(pitch, e.evidence)[1] for e in data]
    names = [name for name in paths[0] if re.sub(r" [+-]\d$", "", name) not in without]
    cues = np.concatenate([np.column_stack([path[name] for name in names]) for path in paths])
    f0 = np.concatenate([e.f0 for e in data])
    targets = (f0[f0 >= 0] > 0).astype(np.float32)
    return descend(names, cues[f0 >= 0], targets, expit, batch=512, steps=10_000)


def save(networks: dict[str, Network], path: Path) -> None:
    """Write JSON with five decimals, one list to a line."""
    stored = {
        name: {
            key: value if key == "inputs" else np.asarray(value, float).round(5).tolist()
            for key, value in vars(network).items()
        }
        for name, network in networks.items()
    }
    text = json.dumps({"command": "python scripts/fit_fusion.py"} | stored, indent=1)
    text = re.sub(r"\[[^\[\]]*\]", lambda row: json.dumps(json.loads(row[0])), text)
    with atomic_write(path) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("-o", "--output", type=Path, default=WEIGHTS, help="where to write")
    output = parser.parse_args().output
    data = examples()
    print(f"Fitting to {sum(len(e.f0) for e in data) / 6000:.0f} minutes of sound.")
    pitch = fit_pitch(data, list(data[0].evidence))
    save({"pitch": pitch, "voicing": fit_voicing(data, pitch)}, output)
    print(f"Wrote {output.name}.")


if __name__ == "__main__":
    main()
