"""The sounds that the synthesiser knows, as targets for a man's vocal tract."""

import math
from typing import NamedTuple

from pitchedu.errors import InputError, check_choice


class Segment(NamedTuple):
    """A stretch with one target. A stop consonant takes several."""

    seconds: float
    formants: tuple[float, float, float]
    voicing: float = 0.0  # the strength of the glottal pulses; 1 in a vowel
    damping: float = 1.0  # how much wider than in a vowel the formants above the first are
    aspiration: float = 0.0  # noise at the glottis, against the pulses of a vowel
    hiss: float = 0.0  # noise at a constriction, against the sound of a vowel
    hiss_band: tuple[float, float] = (1000, 7500)


_NEUTRAL = (500, 1500, 2500)
_LIPS, _RIDGE, _PALATE = (300, 950, 2200), (300, 1700, 2650), (300, 1950, 2450)
_LOW, _MIDDLE, _HIGH = (400, 3000), (1500, 4000), (3800, 7500)


def _stop(
    place: tuple[float, float, float], band: tuple[float, float], voiced: bool
) -> tuple[Segment, ...]:
    if voiced:
        hold = Segment(0.055, (200, *place[1:]), voicing=0.3, damping=5)
        return hold, Segment(0.012, place, voicing=0.4, hiss=0.12, hiss_band=band)
    burst = Segment(0.015, place, hiss=0.3, hiss_band=band)
    return Segment(0.055, place), burst, Segment(0.035, (450, *place[1:]), aspiration=0.12)


VOWELS = {
    "a": (730, 1090, 2440),
    "e": (530, 1840, 2480),
    "i": (280, 2250, 2950),
    "o": (500, 860, 2410),
    "u": (310, 870, 2240),
    "@": _NEUTRAL,
}

PHONES: dict[str, tuple[Segment, ...]] = {
    **{name: (Segment(0.11, formants, voicing=1),) for name, formants in VOWELS.items()},
    "l": (Segment(0.06, (350, 1050, 2800), voicing=0.7, damping=1.8),),
    "r": (Segment(0.06, (350, 1100, 1500), voicing=0.7, damping=1.2),),
    "w": (Segment(0.06, (300, 630, 2200), voicing=0.7),),
    "y": (Segment(0.06, (260, 2100, 3000), voicing=0.7, damping=1.5),),
    "m": (Segment(0.07, (250, 1000, 2200), voicing=0.6, damping=3.5),),
    "n": (Segment(0.07, (250, 1500, 2600), voicing=0.6, damping=3.5),),
    "v": (Segment(0.06, _LIPS, voicing=0.4, damping=2.5, hiss=0.04),),
    "z": (Segment(0.08, _RIDGE, voicing=0.35, damping=2.5, hiss=0.14, hiss_band=_HIGH),),
    "f": (Segment(0.09, _LIPS, hiss=0.06),),
    "s": (Segment(0.11, _RIDGE, hiss=0.25, hiss_band=_HIGH),),
    "sh": (Segment(0.11, _PALATE, hiss=0.3, hiss_band=(2200, 6000)),),
    "h": (Segment(0.07, _NEUTRAL, damping=2, aspiration=0.15),),
    "b": _stop(_LIPS, _LOW, voiced=True),
    "d": _stop(_RIDGE, _HIGH, voiced=True),
    "g": _stop(_PALATE, _MIDDLE, voiced=True),
    "p": _stop(_LIPS, _LOW, voiced=False),
    "t": _stop(_RIDGE, _HIGH, voiced=False),
    "k": _stop(_PALATE, _MIDDLE, voiced=False),
    "_": (Segment(0.2, _NEUTRAL),),
}


def parse(phones: str) -> list[Segment]:
    """The segments of a text such as ``"s i:1.5 _"``, where ``:1.5`` stretches a phone."""
    if not isinstance(phones, str) or not phones.split():
        raise InputError(f"phones must name some sounds, such as 'h e l o', not {phones!r}.")
    segments = []
    for word in phones.split():
        name, _, factor = word.partition(":")
        check_choice("phone", name, PHONES)
        try:
            stretch = float(factor or 1)
        except ValueError:
            stretch = math.nan
        if not 0.1 <= stretch <= 100:
            raise InputError(
                f"The length in {word!r} must be a number from 0.1 to 100. Try '{name}:1.5'."
            )
        segments += [part._replace(seconds=part.seconds * stretch) for part in PHONES[name]]
    return segments
