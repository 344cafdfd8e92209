"""Every measure of a track against a reference, each under a name of its own."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType

import numpy as np

from pitchedu.errors import InputError, check_choice
from pitchedu.evaluation.alignment import _near, _reference_of, align
from pitchedu.track import Recording, Reference, Signal, Track

MEASURES: Mapping[str, str] = MappingProxyType({
    "ge": "gross error, % of voiced frames",
    "ffe": "F0 frame error, % of all frames",
    "vde": "voicing decision error, % of all frames",
    "octave_up": "octave up, % of voiced frames",
    "octave_down": "octave down, % of voiced frames",
    "mean_hz": "mean fine error (M), Hz",
    "sd_hz": "spread of the fine error (SD), Hz",
    "fine_cents": "mean fine error, cents",
    "weighted_gpe": "energy-weighted relative error, %",
    "v_uv": "voiced called unvoiced, % of all frames",
    "uv_v": "unvoiced called voiced, % of all frames",
    "gec": "period off by over 1 ms, % of all frames",
    "fpeav_ms": "mean signed period error, ms",
    "fpesd_ms": "spread of the period error, ms",
    "gpe10": "off by 10 % or more, % of voiced frames",
    "fpe_hz": "spread of the errors below 10 %, Hz",
})  # fmt: skip

_ENERGY_WINDOW = 0.025  # seconds


class Scores:
    """The measures of one track, or of many pooled over their frames. See `MEASURES`.

    It keeps counts and sums, not percentages, so that ``a + b`` and `pool` are exact. A measure
    with no frames to rest on is NaN. Uncertain frames of the reference count nowhere.
    """

    def __init__(self, _sums: Mapping[str, float] | None = None) -> None:
        self._sums = dict(_sums or {})

    def __add__(self, other: "Scores") -> "Scores":
        return pool([self, other])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scores) and self._sums == other._sums

    def __repr__(self) -> str:
        return (
            f"<Scores: GE {self.ge:.1f} %, FFE {self.ffe:.1f} %, VDE {self.vde:.1f} %, "
            f"{self.frames} frames>"
        )

    def __getitem__(self, measure: str) -> float:
        check_choice("measure", measure, MEASURES)
        return float(getattr(self, measure))

    def as_dict(self) -> dict[str, float]:
        """Every measure by name."""
        return {measure: self[measure] for measure in MEASURES}

    def _mean(self, total: str, count: str) -> float:
        return self._sums[total] / self._sums[count] if self._sums.get(count) else math.nan

    def _spread(self, name: str) -> float:
        mean, square = (self._mean(f"{name} {sum_}", f"{name} n") for sum_ in ("sum", "squares"))
        return abs(square - mean**2) ** 0.5

    @property
    def frames(self) -> int:
        """How many frames were scored."""
        return round(self._sums.get("frames", 0))

    @property
    def voiced_frames(self) -> int:
        """How many of them the reference calls voiced."""
        return round(self._sums.get("voiced", 0))

    @property
    def ge(self) -> float:
        """Voiced frames whose F0 is missing or off by over 20 %. Voicing decisions are ignored."""
        return 100 * self._mean("gross", "voiced")

    @property
    def ffe(self) -> float:
        """Frames with a wrong voicing decision or a gross error, in % of all frames."""
        return 100 * self._mean("wrong", "frames")

    @property
    def vde(self) -> float:
        """Frames with a wrong voicing decision, in % of all frames."""
        return self.v_uv + self.uv_v

    @property
    def octave_up(self) -> float:
        """The part of `ge` that is within 20 % of twice the reference."""
        return 100 * self._mean("up", "voiced")

    @property
    def octave_down(self) -> float:
        """The part of `ge` that is within 20 % of half the reference."""
        return 100 * self._mean("down", "voiced")

    @property
    def mean_hz(self) -> float:
        """Yegnanarayana and Murty's M: the mean absolute error where it is not gross."""
        return self._mean("absolute sum", "absolute n")

    @property
    def sd_hz(self) -> float:
        """Yegnanarayana and Murty's SD: the standard deviation of those absolute errors."""
        return self._spread("absolute")

    @property
    def fine_cents(self) -> float:
        """M in hundredths of a semitone, which compares low voices with high ones."""
        return self._mean("cents", "absolute n")

    @property
    def weighted_gpe(self) -> float:
        """Liu and Lin's GPE, eq. (17). NaN unless `score` was given the recording."""
        return 100 * self._mean("weighted", "weighed")

    @property
    def v_uv(self) -> float:
        """Liu and Lin's V-UV: voiced frames called unvoiced, in % of all frames."""
        return 100 * self._mean("missed", "frames")

    @property
    def uv_v(self) -> float:
        """Liu and Lin's UV-V: unvoiced frames called voiced, in % of all frames."""
        return 100 * self._mean("invented", "frames")

    @property
    def gec(self) -> float:
        """Liu and Lin's GEC: voiced frames missed, or over 1 ms off in period, in % of all."""
        return 100 * (self._mean("voiced", "frames") - self._mean("period n", "frames"))

    @property
    def fpeav_ms(self) -> float:
        """Liu and Lin's FPEAV: the mean period error up to 1 ms, positive if too long."""
        return self._mean("period sum", "period n")

    @property
    def fpesd_ms(self) -> float:
        """Liu and Lin's FPESD: the standard deviation of those period errors."""
        return self._spread("period")

    @property
    def gpe10(self) -> float:
        """Funaki and Higa's GPE: like `ge`, but an error of 10 % or more is gross."""
        return 100 * (1 - self._mean("signed n", "voiced"))

    @property
    def fpe_hz(self) -> float:
        """Funaki and Higa's FPE: the standard deviation of the signed errors below 10 %."""
        return self._spread("signed")


def _moments(name: str, errors: Signal) -> dict[str, float]:
    return {
        f"{name} n": len(errors),
        f"{name} sum": errors.sum(),
        f"{name} squares": errors @ errors,
    }


def _loudness(recording: Recording, times: Signal) -> Signal:
    """The root of the energy round each time, as a share of the greatest."""
    total = np.concatenate([[0.0], np.cumsum(recording.samples**2)])
    edges = np.rint(
        np.add.outer([-0.5 * _ENERGY_WINDOW, 0.5 * _ENERGY_WINDOW], times) * recording.rate
    )
    first, last = np.clip(edges, 0, len(total) - 1).astype(int)
    energy = total[last] - total[first]
    return np.sqrt(energy / (energy.max(initial=0.0) or 1.0))


def score(track: Track, reference: Reference | Recording, *, shift: float = 0.0) -> Scores:
    """Score a track in every measure, after `align` with this ``shift`` in seconds.

    Pass the clean recording itself as ``reference`` to get ``weighted_gpe`` too, which needs the
    energy of each frame.
    """
    truth = _reference_of(reference)
    aligned = align(track, truth, shift=shift)
    voiced = truth.voiced & truth.known
    true, said = truth.f0[voiced], aligned.voiced[voiced]
    usable = np.isfinite(aligned.f0) & (aligned.f0 > 1e-6)
    guess = np.where(usable, aligned.f0, np.nan)[voiced]
    error, close = guess - true, _near(guess, true)
    period = 1000 * (1 / guess - 1 / true)
    invented = np.sum(aligned.voiced & ~truth.voiced & truth.known)
    sums = {
        "frames": truth.known.sum(),
        "voiced": len(true),
        "gross": np.sum(~close),
        "up": _near(guess, 2 * true).sum(),
        "down": _near(guess, true / 2).sum(),
        "missed": np.sum(~said),
        "invented": invented,
        "wrong": np.sum(~(said & close)) + invented,
        "cents": 1200 * np.abs(np.log2(guess[close] / true[close])).sum(),
        **_moments("absolute", np.abs(error[close])),
        **_moments("signed", error[np.abs(error) < 0.1 * true]),
        **_moments("period", period[said & (np.abs(period) <= 1)]),
    }
    if isinstance(reference, Recording):
        relative = np.where(said & ~np.isnan(guess), np.abs(error) / true, 1.0)
        sums["weighted"] = _loudness(reference, truth.times)[voiced] @ relative
        sums["weighed"] = len(true)
    return Scores({name: float(value) for name, value in sums.items()})


def pool(scores: Iterable[Scores]) -> Scores:
    """The scores of several recordings as if they were one: every frame weighs the same."""
    sums: Counter[str] = Counter()
    for one in scores:
        sums.update(one._sums)
    return Scores(sums)


def best_shift(
    tracks: Sequence[Track], references: Sequence[Reference | Recording], *, measure: str = "ge"
) -> tuple[float, Scores]:
    """The one shift, in seconds, that suits these tracks best, and their pooled scores there.

    It tries every millisecond within 20 ms, as Yegnanarayana and Murty do over an unstated range.
    Of equally good shifts, the smallest wins.
    """
    if len(tracks) != len(references):
        raise InputError(
            f"There are {len(tracks)} tracks but {len(references)} references. Pass one for each."
        )
    pairs = list(zip(tracks, references, strict=True))
    tried = [
        (ms / 1000, pool(score(*pair, shift=ms / 1000) for pair in pairs))
        for ms in sorted(range(-20, 21), key=abs)
    ]
    return min(tried, key=lambda found: abs(found[1][measure]))
