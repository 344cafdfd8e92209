"""Liu and Lin's adaptive representation, its fast search and its spectrum."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchedu import InputError
from pitchedu.methods import harmonic
from pitchedu.methods.harmonic import BIN_HZ, RATE, Settings


def noise(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def real_atom(k, coefficient):
    return 2 * (coefficient * harmonic.gaussian_atom(k * BIN_HZ, 400, 7.0)).real


def test_an_atom_that_fits_its_frame_is_eq_8():
    n, alpha = np.arange(400), 1 / 32**2
    bell = (alpha / np.pi) ** 0.25 * np.exp(-alpha / 2 * (n - 200) ** 2)
    expected = bell * np.exp(2j * np.pi * 440 * n / RATE)
    assert harmonic.gaussian_atom(440, 400, 2.0) == pytest.approx(expected)


@given(st.integers(2, 11), st.floats(0.01, 1), st.integers(0, 100))
def test_the_partial_fft_agrees_with_numpy(bits, fill, seed):
    size = 2**bits
    frames = noise(seed, 3, max(1, round(fill * size)))
    index = np.random.default_rng(seed).integers(-1, size, 3)
    expected = np.take_along_axis(np.fft.fft(frames, size), (index[:, None] + [0, 2]) % size, 1)
    assert harmonic.partial_fft(frames, index, size)[0] == pytest.approx(expected)


def test_the_multiplications_are_the_papers():
    counts = {size: harmonic.partial_fft(noise(0, size), 1, size)[1] for size in (8, 1024, 2048)}
    assert counts[8] == 1 * 2 + 2  # Fig. 6
    assert 512 // 2 * 8 + counts[1024] + counts[2048] == 17 * 2**8 - 4
    assert harmonic.partial_fft(noise(0, 400), 1, 2048)[1] < counts[2048]


@pytest.mark.parametrize("size", [256, 600])
def test_a_size_that_cannot_work_is_explained(size):
    with pytest.raises(InputError, match="size=512"):
        harmonic.partial_fft(noise(0, 400), 1, size)


@given(st.floats(100, 7900))
def test_both_searches_find_a_lone_tone(frequency):
    windowed = harmonic.gaussian_atom(frequency, 400, 7.0).real
    (k, value), (fine_k, fine) = (
        search(windowed) for search in (harmonic.full_search, harmonic.coarse_to_fine_search)
    )
    assert k == fine_k and abs(k * BIN_HZ - frequency) < BIN_HZ
    assert fine == pytest.approx(value)


def test_the_coarse_search_can_miss_a_peak_that_lies_between_its_bins():
    windowed = (real_atom(66, 1.0) + real_atom(128, 0.95)) * abs(harmonic.gaussian_atom(0, 400, 7))
    assert harmonic.full_search(windowed)[0] == 66
    assert harmonic.coarse_to_fine_search(windowed)[0] == 128


@pytest.mark.parametrize("search", ["coarse-to-fine", "full"])
def test_atoms_are_recovered_strongest_first(search):
    frame = real_atom(101, 1j) + real_atom(33, 3) + real_atom(190, -0.3)
    atoms = harmonic.adaptive_representation(frame, Settings(atoms=3, search=search))
    assert atoms.frequencies / BIN_HZ == pytest.approx([33, 101, 190])
    assert atoms.coefficients == pytest.approx([3, 1j, -0.3], abs=0.01)
    assert np.sum(atoms.residual**2) < 1e-4 * np.sum(frame**2)


@given(st.integers(0, 1000))
def test_every_atom_lowers_the_residual_even_near_0_hz(seed):
    frame = np.cumsum(noise(seed, 400))
    found = [harmonic.adaptive_representation(frame, Settings(atoms=n)) for n in (1, 2, 3, 4)]
    assert (np.diff([np.sum(frame**2), *(np.sum(a.residual**2) for a in found)]) < 0).all()


def test_the_far_spectrum_is_eq_16():
    atoms = harmonic.Atoms(BIN_HZ * np.array([20, 24, 250]), np.array([1, 2j, 0.5]), np.zeros(400))
    omega = 2 * np.pi * np.arange(257)[:, None] / 2048
    offsets, alpha = omega - 2 * np.pi * atoms.frequencies / RATE, 1 / (0.007 * RATE) ** 2
    expected = 2 * (np.abs(atoms.coefficients) ** 2 * np.exp(-(offsets**2) / alpha)).sum(axis=1)
    assert harmonic.far_spectrum(atoms) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("sigma_ms", "passes"), [(4.5, False), (5.5, True)])
def test_a_short_atom_is_too_wide_to_be_distinct(sigma_ms, passes):
    settings = Settings(sigma_ms=sigma_ms)
    atoms = harmonic.Atoms(np.array([250.0]), np.array([1 + 0j]), np.zeros(400))
    measure = harmonic.energy_measure(harmonic.far_spectrum(atoms, settings), 250, settings)
    assert (measure > 0) == passes
