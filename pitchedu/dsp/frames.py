"""Cutting a signal into overlapping frames."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pitchedu.track import Signal


def frame(signal: NDArray[Any], length: int, hop: int) -> NDArray[Any]:
    """Rows of ``length`` samples, row k centred on sample ``k * hop``; zeros pad the ends.

    The rows are a read-only view, so overlap costs no memory.
    """
    padded = np.pad(signal, (length // 2, (length - 1) // 2))
    return sliding_window_view(padded, length)[::hop]


def frame_times(count: int, hop: int, rate: float) -> Signal:
    """The centres, in seconds, of the first ``count`` rows that `frame` cuts."""
    return np.arange(count) * hop / rate


def blockwise(function: Callable[..., Any], *stacks: NDArray[Any], size: int = 256) -> Any:
    """``function(*stacks)``, computed ``size`` rows at a time so that temporaries stay small.

    ``function`` returns an array, or a tuple of arrays, with one row for each row it is given.
    """
    results: list[NDArray[Any]] = []
    for start in range(0, len(stacks[0]), size):
        block = function(*(stack[start : start + size] for stack in stacks))
        parts = block if isinstance(block, tuple) else (block,)
        if not results:
            results = [np.empty((len(stacks[0]), *part.shape[1:]), part.dtype) for part in parts]
        for result, part in zip(results, parts, strict=True):
            result[start : start + size] = part
    return tuple(results) if isinstance(block, tuple) else results[0]
