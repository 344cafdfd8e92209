import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchedu import evaluation, speech
from pitchedu.methods import shimamura


def by_definition(frame, max_lag, m):
    x, n = frame / np.sqrt(np.mean(np.abs(frame) ** 2)), len(frame)
    pairs = [(x[: n - lag], x[lag:]) for lag in range(max_lag + 1)]
    return [np.vdot(a, b).real / n / (np.abs(a - b).mean() + m) for a, b in pairs]


def test_a_case_worked_by_hand():
    curve = shimamura.weighted_autocorrelation(np.array([3.0, -3, 3, -3]), 2)
    np.testing.assert_allclose(curve, [1, -0.25, 0.5])


@given(
    seed=st.integers(0, 999),
    imaginary=st.sampled_from([0, 1j]),
    gain=st.sampled_from([1e-30, 1, 32768]),
    m=st.floats(0.003, 10),
)
def test_a_stack_follows_the_definition_at_any_level(seed, imaginary, gain, m):
    parts = np.random.default_rng(seed).standard_normal((2, 3, 40))
    frames = parts[0] + imaginary * parts[1]
    curves = shimamura.weighted_autocorrelation(gain * frames, 39, m=m)
    expected = [by_definition(frame, 39, m) for frame in frames]
    np.testing.assert_allclose(curves, expected, rtol=1e-4, atol=1e-9)


def test_silence_and_lags_beyond_the_frame_give_zeros():
    assert not shimamura.weighted_autocorrelation(np.zeros(8), 4).any()
    np.testing.assert_allclose(shimamura.weighted_autocorrelation(np.ones(4), 6)[4:], 0, atol=1e-12)


@pytest.mark.parametrize("f0", [90, 133, 240, 310])
def test_it_finds_a_known_pitch(f0):
    vowel = speech.vowel(f0, duration=0.3, jitter=0)
    analysis = shimamura.analyze(vowel.samples, vowel.rate)
    np.testing.assert_allclose(analysis.track.f0[3:-3], f0, rtol=0.01)


def test_the_weighting_beats_the_plain_autocorrelation_on_the_telephone():
    voice = speech.example("man-1")
    weighted, plain = (evaluation.evaluate("shimamura", voice, "phone", m=m) for m in (1, 1000))
    assert weighted.ge < plain.ge - 3
