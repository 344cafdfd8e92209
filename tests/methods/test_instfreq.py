import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from pitchedu import InputError
from pitchedu.methods import instfreq

RATE = 16000


def harmonics(f0, amplitudes=(1, 1, 0.7, 0.5, 0.3)):
    phase = 2 * np.pi * np.cumsum(f0) / RATE
    return sum(a * np.cos(k * phase) for k, a in enumerate(amplitudes, 1))


def steady_voice(f0, **options):
    return harmonics(np.full(RATE // 2, float(f0)), **options)


@pytest.mark.parametrize("scale", [1, 2, 3, 4])
def test_the_taps_have_the_spectrum_of_equation_5(scale):
    frequencies, response = signal.freqz(instfreq.wavelet(scale), worN=512, fs=8000)
    expected = instfreq.wavelet_response(frequencies, scale)
    np.testing.assert_allclose(np.abs(response), expected, atol=1e-3 * expected.max())


@pytest.mark.parametrize(("scale", "zero"), [(3, 500), (4, 250)])
def test_the_first_zeros_are_at_500_and_250_hz(scale, zero):
    gain = instfreq.wavelet_response(np.arange(zero + 1), scale)
    assert gain[[0, -1]] == pytest.approx(0, abs=1e-12)
    assert (gain[1:-1] > 1e-6).all()


@given(st.integers(1, 20000), st.integers(1, 5))
def test_filtering_is_a_centred_convolution(length, scale):
    noise = np.random.default_rng(length).standard_normal(length)
    expected = signal.fftconvolve(noise, instfreq.wavelet(scale), mode="same")
    np.testing.assert_allclose(instfreq.wavelet_filter(noise, scale), expected, atol=1e-10)


def test_the_analytic_signal_of_a_cosine_is_a_phasor():
    phase = 2 * np.pi * 120 * np.arange(1000) / 1000
    np.testing.assert_allclose(
        instfreq.analytic_signal(np.cos(phase)), np.exp(1j * phase), atol=1e-9
    )


def test_padding_keeps_the_end_from_leaking_into_the_start():
    burst = np.concatenate([np.zeros(900), np.cos(0.7 * np.arange(100))])
    assert abs(instfreq.analytic_signal(burst)[0]) > 0.1
    assert abs(instfreq.analytic_signal(burst, padding=250)[0]) < 0.01


@given(st.floats(1, 499))
def test_the_central_difference_does_not_fold_above_250_hz(frequency):
    phasor = 3 * np.exp(2j * np.pi * frequency * np.arange(50) / 1000 + 1j)
    np.testing.assert_allclose(instfreq.central_difference(phasor, 1000), frequency)


def test_the_central_difference_is_exact_on_a_chirp():
    t = np.arange(1000) / 1000
    chirp = np.exp(2j * np.pi * (50 * t + 200 * t**2))
    measured = instfreq.central_difference(chirp, 1000)
    np.testing.assert_allclose(measured[1:-1], (50 + 400 * t)[1:-1])


@given(st.integers(0, 1000))
def test_smoothing_is_scipys_circular_mean(seed):
    frequency = np.random.default_rng(seed).uniform(0, 500, 21)
    window = instfreq.smoothing_window(21, "rectangular")
    smoothed = instfreq.circular_smooth(frequency, window, 1000)
    assert smoothed[10] == pytest.approx(stats.circmean(frequency, high=500))


@pytest.mark.parametrize("shape", ["parabolic", "rectangular", "hann"])
def test_windows_are_symmetric_positive_and_sum_to_one(shape):
    window = instfreq.smoothing_window(21, shape)
    np.testing.assert_allclose(window, window[::-1])
    assert window.min() > 0
    assert window.sum() == pytest.approx(1)


def test_bad_steps_name_the_way_out():
    with pytest.raises(InputError, match="odd length"):
        instfreq.smoothing_window(20)
    with pytest.raises(InputError, match="uses 3 and 4"):
        instfreq.wavelet(2.5)


def test_rule_1_rejects_the_sample_after_a_step():
    passed = instfreq.steady(np.array([100, 101.3, 102.8, 102.8, 101.0]), 1.4)
    assert passed.tolist() == [True, True, False, True, False]


@given(st.lists(st.booleans(), max_size=40), st.integers(1, 6))
def test_rule_4_keeps_exactly_the_long_runs(flags, length):
    runs = "".join("x" if flag else " " for flag in flags).split(" ")
    expected = " ".join(run if len(run) >= length else " " * len(run) for run in runs)
    kept = instfreq.sustained(np.array(flags, bool), length)
    assert kept.tolist() == [mark == "x" for mark in expected]


def test_the_choice_keeps_the_nonzero_and_then_the_smaller():
    chosen = instfreq.choose_scale(np.array([0, 300, 0, 160.0]), np.array([0, 0, 90, 80.0]))
    assert chosen.tolist() == [0, 300, 90, 80]


def test_a_gap_takes_the_scale_nearer_its_neighbours():
    filled = instfreq.fill_gaps(
        np.array([100, 0, 0, 100.0]), np.array([1, 205, 98, 1.0]), np.array([1, 103, 55, 1.0])
    )
    assert filled.tolist() == [100, 103, 98, 100]


@pytest.mark.parametrize("f0", [80, 110, 180, 260, 350, 440])
def test_steady_voices_across_the_range(f0):
    track = instfreq.analyze(steady_voice(f0), RATE).track
    assert track.voiced[5:-5].all()
    np.testing.assert_allclose(track.f0[5:-5], f0, atol=2)


def test_at_55_hz_even_scale_4_passes_the_second_harmonic_and_rule_1_objects():
    assert not instfreq.analyze(steady_voice(55, amplitudes=(1, 1)), RATE).track.voiced.any()
    track = instfreq.analyze(steady_voice(55, amplitudes=(1, 0.2)), RATE).track
    assert track.voiced[5:-5].all()
    np.testing.assert_allclose(track.f0[5:-5], 55, atol=3)


def test_scale_3_doubles_a_low_voice_and_scale_4_rescues_it():
    voice = steady_voice(100, amplitudes=(1, 3))
    for scale, expected in [("3", 200), ("4", 100), ("both", 100)]:
        track = instfreq.analyze(voice, RATE, instfreq.Settings(scale=scale)).track
        assert np.median(track.f0) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("contour_rate", [1000, 8000])
def test_the_contour_follows_a_glide_at_every_sample_without_delay(contour_rate):
    voice = harmonics(np.linspace(120, 320, RATE // 2))
    contour = instfreq.analyze(voice, RATE, instfreq.Settings(contour_rate=contour_rate)).contour
    assert len(contour) == contour_rate // 2
    inner = (contour.times > 0.05) & (contour.times < 0.45)
    error = (contour.f0 - (120 + 400 * contour.times))[inner]
    assert contour.voiced[inner].all()
    assert np.median(np.abs(error)) < 0.4  # what a delay of 1 ms would cost


def test_the_four_rules_alone_find_pitch_in_noise():
    noise = np.random.default_rng(0).standard_normal(5 * RATE)
    assert instfreq.analyze(noise, RATE, instfreq.Settings(noise_check=False)).track.voiced.any()
    assert not instfreq.analyze(noise, RATE).track.voiced.any()


@pytest.mark.parametrize("noise_check", [True, False])
def test_digital_silence_has_no_guess(noise_check):
    voice = np.concatenate([np.zeros(RATE), steady_voice(200)])
    track = instfreq.analyze(voice, RATE, instfreq.Settings(noise_check=noise_check)).track
    assert np.isnan(track.f0[5:90]).all()
    assert not track.voiced[:95].any()


@given(st.integers(1, 400), st.sampled_from([0.0, 21.0, 200.0]))
def test_any_short_input_gives_a_track(length, smoothing_ms):
    noise = np.random.default_rng(length).standard_normal(length)
    track = instfreq.analyze(noise, RATE, instfreq.Settings(smoothing_ms=smoothing_ms)).track
    assert len(track) >= 1
    assert not ((track.f0 < 50) | (track.f0 > 500)).any()
