import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal

from pitchedu import dsp

seeds = st.integers(0, 2**32 - 1)


def noise(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


@given(st.integers(1, 200), st.integers(1, 40), st.integers(1, 40))
def test_frames_are_centred_on_every_hop(count, length, hop):
    samples = np.arange(1.0, count + 1)
    frames = dsp.frame(samples, length, hop)
    assert frames.shape[1] == length
    np.testing.assert_array_equal(frames[:, length // 2], samples[::hop])
    np.testing.assert_allclose(dsp.frame_times(len(frames), hop, 10), (samples[::hop] - 1) / 10)


@given(st.integers(1, 50), st.integers(1, 20))
def test_blockwise_equals_the_whole(rows, size):
    a, b = noise(0, rows, 3), noise(1, rows, 3)
    total, largest = dsp.blockwise(lambda x, y: (x + y, x.argmax(axis=1)), a, b, size=size)
    np.testing.assert_array_equal(total, a + b)
    np.testing.assert_array_equal(largest, a.argmax(axis=1))


@given(seeds, st.integers(2, 100))
def test_autocorrelation_is_numpys(seed, length):
    x = noise(seed, length)
    expected = np.correlate(x, x, "full")[length - 1 :]
    np.testing.assert_allclose(dsp.autocorrelation(x), expected, atol=1e-9)
    normalised = dsp.normalized_autocorrelation(1e-6 * x)
    np.testing.assert_allclose(normalised, expected / expected[0], atol=1e-9)


def test_amdf_by_hand():
    np.testing.assert_allclose(dsp.amdf(np.array([1.0, 3, 1, 4]), 3), [0, 7 / 3, 1 / 2, 3])


def test_the_cepstrum_of_an_echo_is_the_series_of_the_logarithm():
    x = np.zeros(256)
    x[[0, 20]] = 1, 0.5
    np.testing.assert_allclose(dsp.cepstrum(x)[[20, 40, 60]], [0.5, -1 / 8, 1 / 24], atol=1e-6)


@given(seeds, st.integers(1, 16))
def test_levinson_solves_the_toeplitz_system(seed, order):
    r = dsp.autocorrelation(noise(seed, 64), order)
    np.testing.assert_allclose(dsp.levinson(r)[1:], linalg.solve_toeplitz(r[:-1], -r[1:]), 0, 1e-9)


def test_lpc_recovers_a_known_resonator():
    a = [1, -1.6, 0.9]
    impulse_response = signal.lfilter([1], a, signal.unit_impulse(2000))
    np.testing.assert_allclose(dsp.lpc(impulse_response, 2), a, atol=1e-9)


@given(seeds, st.integers(0, 12))
def test_the_inverse_filter_is_scipys_fir_filter(seed, order):
    frames = noise(seed, 3, 10)
    a = noise(seed + 1, 3, order + 1)
    expected = [signal.lfilter(row, [1], x) for row, x in zip(a, frames, strict=True)]
    np.testing.assert_allclose(dsp.inverse_filter(frames, a), expected, atol=1e-12)


def test_silent_frames_give_zeros_without_a_warning():
    silence = np.zeros((2, 32))
    assert not dsp.normalized_autocorrelation(silence).any()
    np.testing.assert_array_equal(dsp.lpc(silence, 2), [[1, 0, 0]] * 2)
    assert np.isfinite(dsp.cepstrum(silence)).all()


@given(st.floats(3, 16))
def test_the_top_of_a_parabola_is_found_exactly(top):
    position, height = dsp.strongest_peak(7 - (np.arange(20) - top) ** 2, 2, 18)
    assert (position, height) == pytest.approx((top, 7))


def test_a_slope_is_not_a_peak():
    assert dsp.strongest_peak(np.array([9.0, 8, 7, 1, 2, 1, 0]), 1, 5)[0] == 4


@pytest.mark.parametrize("rate", [8000, 10_000, 44_100, 96_000])
def test_prepare_removes_level_offset_and_rate_with_no_delay(rate):
    tone = 3000 + 500 * np.sin(2 * np.pi * 100 * np.arange(2 * rate) / rate)
    prepared = dsp.prepare(tone, rate, 10_000)
    expected = np.sin(2 * np.pi * 100 * np.arange(20_000) / 10_000)
    np.testing.assert_allclose(prepared[200:-200], expected[200:-200], atol=2e-3)
