"""The fitted part: two small networks that turn cues into scores.

scripts/fit_fusion.py makes weights.json, from synthetic and bundled speech.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax

from pitchedu import dsp
from pitchedu.track import Signal


@dataclass(frozen=True)
class Network:
    """A weighted sum of a few rectified weighted sums of the cues that are named in ``inputs``."""

    inputs: list[str]
    weights: Signal  # one row for each input, one column for each unit
    biases: Signal
    outputs: Signal
    offset: float

    def __call__(self, cues: Mapping[str, Signal]) -> Signal:
        def weigh(*block: Signal) -> Signal:
            units = self.weights.T @ np.reshape(block, (len(block), -1)) + self.biases[:, None]
            return (self.outputs @ np.maximum(units, 0) + self.offset).reshape(block[0].shape)

        return dsp.blockwise(weigh, *(cues[name] for name in self.inputs), size=64)


@cache
def network(name: str) -> Network:
    """The fitted network for "pitch" or for "voicing"."""
    stored = json.loads((files(__package__) / "weights.json").read_text(encoding="utf-8"))[name]
    arrays = (np.array(stored[key], np.float32) for key in ("weights", "biases", "outputs"))
    weights, biases, outputs = arrays
    return Network(stored["inputs"], weights, biases, outputs, stored["offset"])


def pitch_scores(evidence: Mapping[str, Signal]) -> Signal:
    """The log probability of each candidate in each frame, were the frame voiced."""
    return log_softmax(network("pitch")(evidence), axis=1)


def along_path(
    evidence: Mapping[str, Signal], scores: Signal, path: NDArray[np.intp]
) -> dict[str, Signal]:
    """What the voicing network sees: the cues on the contour, and a few just before and after."""
    frames = np.arange(len(path))
    cues = {name: cue[frames, path] for name, cue in evidence.items()}
    cues["score"] = np.maximum(scores[frames, path], -6)
    for name in ("level", "waveform", "score"):
        for step in (-3, -1, 1, 3):
            cues[f"{name} {step:+d}"] = cues[name].take(frames + step, mode="clip")
    return cues
