"""Probabilistic YIN (Mauch and Dixon 2014), from librosa."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from pitchedu import dsp
from pitchedu.errors import InputError
from pitchedu.methods.peers._librosa import YinSettings, arguments
from pitchedu.methods.peers._shared import RATE, as_track, library, padded
from pitchedu.track import Track


@dataclass(frozen=True, kw_only=True)
class Settings(YinSettings):
    """librosa's standard values otherwise: F0 lies on a grid of a tenth of a semitone."""


def estimate(samples: ArrayLike, rate: float, settings: Settings = Settings()) -> Track:
    """Track F0 by pYIN, keeping its best guess in the frames that it calls unvoiced."""
    signal, duration = padded(samples, rate, settings.fmax, least=settings.hop_ms / 1000)
    librosa, given = library("librosa", "librosa"), arguments(settings)
    try:
        f0, voiced, _ = librosa.pyin(signal, fill_na=None, **given)
    except librosa.ParameterError as error:
        raise InputError(
            f"pYIN needs a range of F0 wider than the step it allows in one hop ({error}). "
            "Widen fmin to fmax, or lower hop_ms."
        ) from error
    times = dsp.frame_times(len(f0), given["hop_length"], RATE)
    return as_track(times, f0 * signal.any(), voiced, duration, settings)
