"""Running a method on recordings under a condition, and scoring what it gives."""

import time
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pitchedu.errors import InputError
from pitchedu.evaluation.alignment import _reference_of
from pitchedu.evaluation.measures import Scores, pool, score
from pitchedu.methods.registry import estimate
from pitchedu.track import Recording, Track

Estimator = str | Callable[..., Track]


@dataclass(frozen=True, eq=False)
class Trial:
    """One method on one recording: its ``track``, ``scores`` and processor time in ``seconds``."""

    track: Track
    scores: Scores
    seconds: float


def as_heard(recording: Recording, condition: str, *, seed: int = 0) -> Recording:
    """The recording as every method hears it under a condition such as "white0" or "phone".

    The noise is drawn from ``seed`` and the recording's name, so that recordings differ in their
    noise, and one keeps its noise whichever others are scored with it.
    """
    if condition == "clean":
        return recording
    from pitchedu import speech

    name = recording.name.encode(errors="backslashreplace")
    return speech.degrade(recording, condition, seed=zlib.crc32(name) + seed)


def _timed(method: Estimator, heard: Recording, settings: dict[str, Any]) -> tuple[Track, float]:
    start = time.process_time()
    if not callable(method):
        return estimate(heard.samples, heard.rate, method, **settings), time.process_time() - start
    track = method(heard.samples.copy(), heard.rate, **settings)
    if not isinstance(track, Track):
        raise InputError(
            f"{getattr(method, '__name__', 'The function')} returned {type(track).__name__}, not a "
            "Track. End it with: return pitchedu.Track(times, f0, voiced)"
        )
    return track, time.process_time() - start


def _recordings(recordings: Recording | Iterable[Recording]) -> list[Recording]:
    """A list of recordings, each of which has a reference."""
    found = list(recordings) if isinstance(recordings, Iterable) else [recordings]
    if not found or not all(isinstance(one, Recording) for one in found):
        raise InputError(
            'Pass one or more Recordings, such as [pitchedu.speech.example("man-1")] or '
            "pitchedu.speech.read_corpus(folder)."
        )
    for recording in found:
        _reference_of(recording)
    return found


def trial(
    method: Estimator,
    recording: Recording,
    condition: str = "clean",
    *,
    seed: int = 0,
    **settings: Any,
) -> Trial:
    """Run a method on one recording, as `evaluate` does, and keep the track and the time too."""
    _recordings([recording])
    track, seconds = _timed(method, as_heard(recording, condition, seed=seed), settings)
    return Trial(track, score(track, recording), seconds)


def evaluate(
    method: Estimator,
    recordings: Recording | Iterable[Recording],
    condition: str = "clean",
    *,
    seed: int = 0,
    **settings: Any,
) -> Scores:
    """Score a method on recordings that have references, pooled over their frames.

    Parameters
    ----------
    method
        A name in `pitchedu.METHODS`, or a function ``(samples, rate) -> Track``.
    recordings
        One recording or several.
    condition
        "clean", a noise with its SNR in dB such as "white0", "phone", or "phone+white10".
    seed
        Chooses the noise; see `as_heard`.
    **settings
        Passed to the method.
    """
    return pool(
        trial(method, recording, condition, seed=seed, **settings).scores
        for recording in _recordings(recordings)
    )
