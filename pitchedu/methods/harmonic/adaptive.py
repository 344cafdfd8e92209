"""The adaptive representation (section III): a frame as a few Gaussian atoms, and its spectrum."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from pitchedu.errors import InputError
from pitchedu.methods.harmonic.settings import BIN_HZ, FFT_SIZE, RATE, Settings
from pitchedu.track import Signal

Complex = NDArray[np.complexfloating[Any, Any]]
Index = NDArray[np.intp]


class Atoms(NamedTuple):
    """The atoms of each frame, in the order they were found, and what they leave unexplained."""

    frequencies: Signal  # Hz, eq. (13)
    coefficients: Complex  # B_p, eq. (10)
    residual: Signal


def gaussian_atom(frequency: ArrayLike, length: int, sigma_ms: float) -> Complex:
    """Eq. (8): a tone at ``frequency`` Hz under a Gaussian, cut to the frame, of unit energy."""
    n = np.arange(length)
    bell = np.exp(-0.5 * ((n - length // 2) / (sigma_ms * RATE / 1000)) ** 2)
    turns = np.asarray(frequency, float)[..., None] * n / RATE
    return bell / np.linalg.norm(bell) * np.exp(2j * np.pi * turns)


def partial_fft(frames: Signal, index: ArrayLike, size: int) -> tuple[Complex, int]:
    """Bins ``index`` and ``index + 2`` of a ``size``-point FFT, by their own butterflies (Fig. 6).

    Returns the two bins along the last axis, and the number of complex multiplications that each
    frame took. For a frame of ``size`` samples that is the paper's 3 size / 4 - 2. A shorter
    frame takes fewer, since the zeros that would pad it are never multiplied.
    """
    length = frames.shape[-1]
    if size < max(4, length) or size & (size - 1):
        raise InputError(
            f"The FFT size must be a power of two, at least 4 and at least the frame's {length} "
            f"samples, not {size}. Try size={1 << max(2, (length - 1).bit_length())}."
        )
    roots = _roots(size, np.result_type(frames, np.complex64))
    k = np.asarray(index) + np.array([0, 2]).reshape(2, *[1] * (frames.ndim - 1))
    # Each stage folds the second half of the nodes on to the first, turned by one twiddle factor.
    nodes = np.ascontiguousarray(np.moveaxis(frames, -1, 0))[:, None]
    count, half = 0, size // 2
    while half:
        upper, lower = nodes[:half], nodes[half:]
        if len(lower):
            twiddle = roots[k * half % size]
            if half == size // 2:  # the twiddle is ±1, and the same for both bins
                turned = lower * twiddle[:1].real
            elif half == size // 4:  # one butterfly serves both bins: one adds, one subtracts
                product = lower * twiddle[:1]
                turned, count = np.concatenate([product, -product], axis=1), count + len(lower)
            else:
                turned, count = lower * twiddle, count + 2 * len(lower)
            nodes = np.empty((half, *turned.shape[1:]), turned.dtype)
            nodes[len(lower) :] = upper[len(lower) :]
            np.add(upper[: len(lower)], turned, out=nodes[: len(lower)])
        half //= 2
    return np.moveaxis(np.broadcast_to(nodes[0], (2, *frames.shape[:-1])), 0, -1) + 0j, count


def full_search(windowed: Signal, top: int = FFT_SIZE // 2) -> tuple[Index, Complex]:
    """Eqs. (12), (13): the strongest of bins 0 ... ``top`` of a 2048-point FFT, and its value."""
    return _strongest(fft.rfft(windowed, FFT_SIZE)[..., : top + 1])


def coarse_to_fine_search(windowed: Signal, top: int = FFT_SIZE // 2) -> tuple[Index, Complex]:
    """Eqs. (14), (15): like `full_search`, from a 512-point FFT and two partial ones.

    A frame of more than 512 samples starts from the first size that holds it.
    """
    size = max(512, 1 << (windowed.shape[-1] - 1).bit_length())
    k, value = _strongest(fft.rfft(windowed, size)[..., : top * size // FFT_SIZE + 1])
    while size < FFT_SIZE:
        size *= 2
        sides, _ = partial_fft(windowed, 2 * k - 1, size)  # bin 2k is the last level's bin k
        lower = np.where(k > 0, sides[..., 0], 0)
        higher = np.where(2 * k < top * size // FFT_SIZE, sides[..., 1], 0)
        step, value = _strongest(np.stack([value, lower, higher], axis=-1))
        k = 2 * k + np.array([0, -1, 1])[step]
    return k, value


def adaptive_representation(frames: Signal, settings: Settings = Settings()) -> Atoms:
    """Eqs. (10) to (13): find the atom that best matches the residual, subtract it, repeat.

    Speech is real, so each atom goes together with its complex conjugate.
    """
    bell, cosines, sines, overlaps = _dictionary(frames.shape[-1], settings.sigma_ms)
    search = coarse_to_fine_search if settings.search == "coarse-to-fine" else full_search
    residual = frames.astype(np.float32)
    found = []
    for _ in range(settings.atoms):
        k, b = search(residual * bell, settings._top)
        # Near 0 Hz an atom overlaps its conjugate, and subtracting 2 Re(B h) would overshoot.
        overlap = overlaps[k]
        weight = 2 * (b - overlap * b.conj()) / (1 - np.abs(overlap) ** 2)
        residual -= weight.real[..., None] * cosines[k] - weight.imag[..., None] * sines[k]
        found.append((k, b))
    bins, coefficients = (np.stack(column, axis=-1) for column in zip(*found, strict=True))
    return Atoms(bins * BIN_HZ, coefficients, residual.astype(float))


def far_spectrum(atoms: Atoms, settings: Settings = Settings()) -> Signal:
    """Eq. (16) at the frame's centre: a Gaussian of height 2|B|² at each atom's frequency."""
    bins = np.rint(atoms.frequencies / BIN_HZ).astype(int)
    bumps = _bumps(settings.sigma_ms)[FFT_SIZE // 2 - bins, : settings._top + 1]
    return (2 * np.abs(atoms.coefficients[..., None, :]) ** 2 @ bumps)[..., 0, :]


def _strongest(values: Complex) -> tuple[Index, Complex]:
    best = np.abs(values).argmax(axis=-1)
    return best, np.take_along_axis(values, best[..., None], -1)[..., 0]


@lru_cache(maxsize=8)
def _roots(size: int, dtype: np.dtype[Any]) -> Complex:
    return np.exp(-2j * np.pi * np.arange(size) / size).astype(dtype)


@lru_cache(maxsize=2)
def _dictionary(length: int, sigma_ms: float) -> tuple[NDArray[Any], ...]:
    """The Gaussian, every atom's real and imaginary part, and its overlap with its conjugate."""
    bell = gaussian_atom(0, length, sigma_ms).real.astype(np.float32)
    turns = np.outer(np.arange(FFT_SIZE // 2 + 1), np.arange(length)) % FFT_SIZE
    atoms = bell * _roots(FFT_SIZE, np.dtype(np.complex64)).conj()[turns]
    overlaps = (atoms**2).sum(axis=-1).conj()
    overlaps[[0, -1]] *= 0.999  # these two atoms are real, so each is its own conjugate
    return bell, atoms.real.copy(), atoms.imag.copy(), overlaps


@lru_cache(maxsize=2)
def _bumps(sigma_ms: float) -> NDArray[np.float32]:
    """Row 1024 - k is exp(-(ω - ω_k)² / α), where α = 1 / σ²."""
    omega = 2 * np.pi * np.arange(-(FFT_SIZE // 2), FFT_SIZE // 2 + 1) / FFT_SIZE
    exponent = (omega * sigma_ms * RATE / 1000) ** 2
    bump = np.where(exponent < 30, np.exp(-np.minimum(exponent, 30)), 0).astype(np.float32)
    return sliding_window_view(bump, FFT_SIZE // 2 + 1)
