"""Scoring epochs against the glottal closures of a reference, cycle by cycle."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pitchedu.errors import InputError, check_number
from pitchedu.evaluation.alignment import _reference_of
from pitchedu.track import Recording, Reference, Signal


@dataclass(frozen=True, eq=False, repr=False)
class EpochScores:
    """How epochs fall in the glottal cycles. Pool recordings with ``a + b``.

    Attributes
    ----------
    counts
        The number of epochs in each cycle.
    errors_ms
        Epoch minus closure, for each cycle with exactly one epoch.
    """

    counts: NDArray[np.intp]
    errors_ms: Signal

    def __add__(self, other: "EpochScores") -> "EpochScores":
        return EpochScores(np.r_[self.counts, other.counts], np.r_[self.errors_ms, other.errors_ms])

    def __radd__(self, other: int) -> "EpochScores":
        return self if other == 0 else NotImplemented  # so that sum() works

    def __repr__(self) -> str:
        return (
            f"<EpochScores: {self.identified:.1f} % of {len(self.counts)} cycles identified, "
            f"timing error {self.timing_ms:.2f} ms>"
        )

    def _share(self, cycles: NDArray[np.bool_]) -> float:
        return 100 * float(cycles.mean()) if len(cycles) else math.nan

    @property
    def identified(self) -> float:
        """The identification rate: % of cycles with exactly one epoch."""
        return self._share(self.counts == 1)

    @property
    def missed(self) -> float:
        """% of cycles with no epoch."""
        return self._share(self.counts == 0)

    @property
    def false_alarms(self) -> float:
        """% of cycles with more than one epoch."""
        return self._share(self.counts > 1)

    @property
    def timing_ms(self) -> float:
        """The median absolute timing error in the identified cycles."""
        return float(np.median(np.abs(self.errors_ms))) if len(self.errors_ms) else math.nan

    @property
    def bias_ms(self) -> float:
        """The median signed timing error: positive if the epochs are late."""
        return float(np.median(self.errors_ms)) if len(self.errors_ms) else math.nan


def _instants(what: str, values: ArrayLike) -> Signal:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise InputError(f"The {what} must be a 1-D array of finite times in seconds.")
    return np.sort(array.astype(float))


def score_epochs(
    epochs: ArrayLike, closures: ArrayLike | Reference | Recording, *, fmin: float = 50.0
) -> EpochScores:
    """Score epochs against closures, both in seconds and taken as they are, with no lag.

    A cycle runs from halfway to the previous closure to halfway to the next. A closure further
    than ``1 / fmin`` from either neighbour is at the edge of a voiced stretch and has no cycle.
    Epochs outside every cycle are not counted.
    """
    check_number("fmin", fmin, 20, 1000, works=50)
    marks = (
        _reference_of(closures).closures
        if isinstance(closures, Reference | Recording)
        else closures
    )
    if marks is None:
        raise InputError(
            "This reference has no glottal closures. Use a synthetic example, or a corpus with "
            ".pm files."
        )
    found, true = _instants("epochs", epochs), _instants("closures", marks)
    before, at, after = true[:-2], true[1:-1], true[2:]
    inside = np.maximum(at - before, after - at) <= 1 / fmin
    first = np.searchsorted(found, (before + at)[inside] / 2)
    counts = np.searchsorted(found, (at + after)[inside] / 2) - first
    return EpochScores(counts, 1000 * (found[first[counts == 1]] - at[inside][counts == 1]))
