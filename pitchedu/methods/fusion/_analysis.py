"""The fusion from end to end."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pitchedu import dsp
from pitchedu.methods.fusion._evidence import HOP, RATE, candidate_grid, gather_evidence
from pitchedu.methods.fusion._search import decide_voicing, jump_costs, refine, viterbi
from pitchedu.methods.fusion._weighing import along_path, network, pitch_scores
from pitchedu.methods.voicing import audible
from pitchedu.settings import BaseSettings, number
from pitchedu.track import Signal, Track

_PIECE = 6000  # frames that `estimate` keeps from each piece of a long recording
_MARGIN = 250  # frames of context on either side of a piece


@dataclass(frozen=True, kw_only=True)
class Settings(BaseSettings):
    """The costs of the two searches, in the unit of the scores: natural logs of probability.

    Attributes
    ----------
    jump_cost
        The cost of moving one octave between frames; smaller moves cost in proportion.
    jump_limit
        The most that any one move costs, so that the contour can leap when the voice does.
    switch_cost
        The cost of starting or ending a voiced stretch.
    voicing_bias
        Added to every frame's log odds of being voiced.
    """

    jump_cost: float = number(12.0, 0, 1000)
    jump_limit: float = number(10.0, 0, 1000)
    switch_cost: float = number(1.5, 0, 100)
    voicing_bias: float = number(0.0, -20, 20)


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Every stage. A map has a row for each 10 ms frame and a column for each candidate.

    Attributes
    ----------
    signal
        The speech at `RATE`.
    candidates
        The F0s considered, in Hz.
    evidence
        The map of each cue, by name.
    scores
        The map of log probabilities that the cues are weighed into.
    path
        The index of the candidate chosen in each frame.
    log_odds
        The evidence that each frame of the path is voiced; 0 is even odds.
    track
        The result.
    """

    signal: Signal
    candidates: Signal
    evidence: Mapping[str, Signal]
    scores: Signal
    path: NDArray[np.intp]
    log_odds: Signal
    track: Track

    def search_again(self, settings: Settings) -> "Analysis":
        """The analysis under other costs, without gathering the evidence anew. The range stays."""
        return _search(self.signal, self.candidates, self.evidence, self.scores, settings)


def analyze(samples: ArrayLike, rate: float, settings: Settings = Settings()) -> Analysis:
    """Track F0 by fusing evidence, and keep every stage. For a long recording use `estimate`."""
    return _analyze(dsp.prepare(samples, rate, RATE, fmax=settings.fmax), settings)


def estimate(samples: ArrayLike, rate: float, settings: Settings = Settings()) -> Track:
    """The track alone, found a minute at a time so that memory stays small."""
    signal = dsp.prepare(samples, rate, RATE, fmax=settings.fmax)
    count = (len(signal) - 1) // HOP + 1
    f0, voiced = np.empty(count), np.empty(count, bool)
    for start in range(0, count, _PIECE):
        lead = min(start, _MARGIN)
        piece = signal[(start - lead) * HOP : (start + _PIECE + _MARGIN) * HOP]
        track = _analyze(piece, settings).track
        f0[start : start + _PIECE] = track.f0[lead : lead + _PIECE]
        voiced[start : start + _PIECE] = track.voiced[lead : lead + _PIECE]
    return Track(dsp.frame_times(count, HOP, RATE), f0, voiced)


def _analyze(signal: Signal, settings: Settings) -> Analysis:
    candidates = candidate_grid(settings.fmin, settings.fmax)
    evidence = gather_evidence(signal, candidates)
    return _search(signal, candidates, evidence, pitch_scores(evidence), settings)


def _search(
    signal: Signal,
    candidates: Signal,
    evidence: Mapping[str, Signal],
    scores: Signal,
    settings: Settings,
) -> Analysis:
    path = viterbi(scores, jump_costs(candidates, settings.jump_cost, settings.jump_limit))
    log_odds = network("voicing")(along_path(evidence, scores, path)) + settings.voicing_bias
    sounding = audible(dsp.frame(signal, 2 * HOP, HOP))
    voiced = decide_voicing(log_odds, settings.switch_cost) & sounding
    f0 = refine(signal, candidates[path]).clip(candidates[0], candidates[-1])
    track = Track(dsp.frame_times(len(path), HOP, RATE), np.where(sounding, f0, np.nan), voiced)
    return Analysis(signal, candidates, evidence, scores, path, log_odds, track)
