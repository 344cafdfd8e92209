"""The one rule for laying a track beside a reference, and what kind of error each frame is."""

import numpy as np
from numpy.typing import NDArray

from pitchedu.errors import InputError, check_number
from pitchedu.track import Mask, Recording, Reference, Signal, Track

ERROR_KINDS = ("octave up", "octave down", "other gross", "missed voicing", "false voicing")

_MICROPHONE_LAG = 0.001  # seconds that sound takes from the larynx to the microphone
_TOLERANCE = 0.2


def _reference_of(reference: Reference | Recording | None) -> Reference:
    found = reference.reference if isinstance(reference, Recording) else reference
    if isinstance(found, Reference):
        return found
    if isinstance(reference, Recording):
        raise InputError(
            f"{reference.name or 'The recording'} has no reference to score against. Load it with "
            "pitchedu.load(path, reference=...), or use one of pitchedu.speech.EXAMPLES."
        )
    raise InputError(
        f"Scoring needs a Reference, or a Recording that has one, not {type(reference).__name__}. "
        "To score against another track, pass Reference.from_f0(track.times, track.voiced_f0, "
        '"estimate").'
    )


def _near(f0: Signal, target: Signal) -> Mask:
    """True where ``f0`` is within 20 % of ``target``; False where either is NaN."""
    return np.abs(f0 - target) <= _TOLERANCE * target


def align(track: Track, reference: Reference | Recording, *, shift: float = 0.0) -> Track:
    """Read a track at the times of a reference: each takes the track's nearest frame.

    Nothing is interpolated, since halfway between a right value and an octave error lies a value
    that the method never gave. A laryngograph sees each closure about 1 ms before the microphone
    hears it, so against such a reference the track is read 1 ms later. It is read a further
    ``shift`` seconds later, so a positive shift forgives a track that lags.
    """
    reference = _reference_of(reference)
    check_number("shift", shift, -1, 1, works=0.005)
    if not isinstance(track, Track):
        raise InputError(
            f"Only a Track can be scored, not {type(track).__name__}. Build one with "
            "pitchedu.Track(times, f0, voiced), or take the .track of an analysis."
        )
    if not len(track):
        return Track(
            reference.times, np.full(len(reference), np.nan), np.zeros(len(reference), bool)
        )
    wanted = reference.times + shift + _MICROPHONE_LAG * (reference.source == "laryngograph")
    after = np.minimum(np.searchsorted(track.times, wanted), len(track) - 1)
    before = np.maximum(after - 1, 0)
    # The nanosecond sends every tie to the earlier frame, however the times were rounded.
    later = track.times[after] - wanted < wanted - track.times[before] - 1e-9
    nearest = np.where(later, after, before)
    return Track(reference.times, track.f0[nearest], track.voiced[nearest])


def classify(
    track: Track, reference: Reference | Recording, *, voicing: bool = True, shift: float = 0.0
) -> NDArray[np.str_]:
    """Name what happened in each frame of the reference.

    A frame is "correct", "unknown" (the reference is uncertain) or one of `ERROR_KINDS`, and the
    errors are exactly the frames that FFE counts. With ``voicing=False`` the track's voicing
    decision is ignored, and they are the frames that GE counts.
    """
    reference = _reference_of(reference)
    aligned = align(track, reference, shift=shift)
    said = aligned.voiced if voicing else reference.voiced
    rules = {
        "unknown": ~reference.known,
        "missed voicing": reference.voiced & ~said,
        "false voicing": said & ~reference.voiced,
        "correct": ~reference.voiced | _near(aligned.f0, reference.f0),
        "octave up": _near(aligned.f0, 2 * reference.f0),
        "octave down": _near(aligned.f0, reference.f0 / 2),
    }
    return np.select(list(rules.values()), list(rules), "other gross")
