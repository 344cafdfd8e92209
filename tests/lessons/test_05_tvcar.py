"""Each claim that lesson 05 rests on."""

import re

import numpy as np
import pytest
from scipy.signal import find_peaks

from pitchedu import dsp, estimate, evaluation, speech
from pitchedu.methods import tvcar

LESSON = "05_tvcar"
HZ = np.arange(0, 5000, 10.0)


def numbers(lesson, explorer, **changes):
    caption = lesson.explorers[explorer].render(**changes)[1].caption
    return [float(number) for number in re.findall(r"\b\d+\.?\d*", caption)]


def power(parameters, rate=5000, at=0.0):
    return tvcar.spectrum(tvcar.coefficients(np.atleast_2d(parameters), at), HZ, rate)


def peaks(parameters, **where):
    return HZ[find_peaks(power(parameters, **where))[0]]


def errors(track, recording):
    return round(evaluation.score(track, recording).ge)


def test_acf_doubles_and_sift_halves_on_the_call_and_tvcar_mends_both(lesson):
    truth = lesson.call.reference
    for name, factor in (("acf", 2), ("sift", 0.5)):
        ratio = evaluation.align(lesson.old_tracks[name], truth).f0 / truth.f0
        wrong = ratio[np.abs(ratio - 1) > 0.2]
        assert len(wrong) / truth.voiced.sum() == pytest.approx(1 / 8, abs=0.01)
        assert np.mean(np.abs(wrong / factor - 1) < 0.16) > 0.7
    assert errors(lesson.new_track, lesson.call) == 3


def test_the_analytic_signal_is_a_phasor_and_loses_nothing(lesson):
    steps = lesson.ring_analytic[1011:1080] / lesson.ring_analytic[1010:1079]
    np.testing.assert_allclose(steps, 0.97 * np.exp(2j * np.pi * 0.05), atol=0.03)
    assert np.mean(np.abs(lesson.s_a) ** 2) == pytest.approx(np.mean(lesson.s**2), rel=0.001)
    np.testing.assert_allclose(lesson.rebuilt[8000:8060], lesson.s[8000:8060], atol=0.001)


def test_real_and_complex_lpc_find_the_same_formants(lesson):
    for fit, rate in ((lesson.real_fit, 10_000), (lesson.complex_fit, 5000)):
        assert peaks(fit, rate=rate)[:2] == pytest.approx([550, 920], abs=15)
    real, complex_ = power(lesson.real_fit, 10_000), power(lesson.complex_fit)
    assert real[-1] < real[450] and complex_[-1] > 2 * complex_[450]


def test_a_moving_pole_follows_a_glide(lesson):
    assert np.angle(-lesson.fixed) * 5000 / (2 * np.pi) == pytest.approx(700, abs=3)
    fixed, moving = (
        np.linalg.norm(lesson.present - p * lesson.past) for p in lesson.paths.values()
    )
    assert round(20 * np.log10(fixed / moving)) == 24


def test_moving_coefficients_follow_the_second_formant(lesson):
    recording, true = lesson.quick.recording, lesson.quick.formants[1]
    gliding = np.r_[250:400, 550:700]  # samples at 5 kHz
    true = np.interp(gliding, np.linspace(0, 960, len(true)), true)
    misses = []
    for order in (1, 2):
        settings = tvcar.Settings(basis_order=order, solver="mmse", hop_ms=25.6)
        filters = tvcar.analyze(recording.samples, recording.rate, settings).filters[gliding]
        found = np.angle(tvcar.poles(filters)) * 5000 / (2 * np.pi)
        misses.append(np.median(np.abs(found - true[:, None]).min(axis=1)))
    assert misses[1] < 50 < misses[0] and misses[1] < misses[0] / 3


def test_what_the_two_orders_do(lesson):
    def fit(voice, order):
        return tvcar.mmse(lesson.draw.frame_at(voice, 0.8, 25.6, analytic=True), order, 2)

    low = [np.sum(peaks(fit(lesson.man, order), at=1.0) < 1100) for order in (3, 4, 7, 14)]
    assert low == [1, 2, 2, 4]
    woman = speech.example("woman-1")
    harmonics = woman.reference.f0[80] * np.arange(1, 9)
    assert peaks(fit(woman, 20))[:8] == pytest.approx(harmonics, rel=0.04)
    start, end = (power(fit(lesson.man, 7), at=at)[384] for at in (-1.0, 1.0))
    assert start > 100 * end
    gains = [numbers(lesson, 0, basis_order=order)[-1] for order in (1, 2, 3, 4)]
    assert gains == sorted(gains) and gains[1] - gains[0] == pytest.approx(0.2)


def test_noise_biases_mmse_and_els_takes_most_of_it_out(lesson):
    assert abs(lesson.theta_0[0]) == pytest.approx(0.97 / (1 + 10**-0.5), abs=0.01)
    assert round(lesson.radii[1], 2) == 0.93
    by_package = tvcar.els(lesson.noisy_ringing, 1, iterations=4).ravel()
    np.testing.assert_allclose(lesson.theta, by_package, atol=1e-6)


def test_els_needs_time_and_a_rich_model(lesson):
    *_, mmse_hz, _, els_hz = numbers(lesson, 1, noise="pink")
    assert els_hz < mmse_hz == pytest.approx(470, abs=3)
    patient = numbers(lesson, 1, noise="pink", whitening_order=8, rounds=30)
    assert patient[4:] == pytest.approx(patient[:2], rel=0.011)
    assert numbers(lesson, 1, snr_db=0, rounds=10, whitening_order=8)[4] < 0.7
    assert numbers(lesson, 1, snr_db=0)[2::2] == [0.48, 0.60]
    assert numbers(lesson, 1, snr_db=0, rounds=10)[4] == 0.81


def test_spare_poles_remove_the_bias_too(lesson):
    frames = lesson.noisy_ringing[:9984].reshape(-1, 128)
    poles = tvcar.poles(tvcar.coefficients(tvcar.mmse(frames, 7)))
    nearest = poles[np.arange(len(poles)), np.abs(poles - lesson.pole).argmin(axis=1)]
    assert round(np.abs(nearest).mean(), 2) == 0.96


def test_the_ratio_is_right_where_each_of_its_parts_is_wrong(lesson):
    r, d = lesson.r, lesson.d
    assert abs(lesson.T0 - 0.0095) < 0.0002 and d[95] < 0.6 * d[33]
    curves = r, -d, lesson.G, r / (d + 0.01), r / (d + 100)
    assert [25 + curve[25:].argmax() for curve in curves] == [33, 193, 95, 95, 33]


def test_the_residual_beats_a_formant_that_fools_the_ratio(lesson):
    by_speech, by_residual = (
        dsp.strongest_peak(curve, 25, 199)[0] / 10_000
        for curve in (lesson.G_speech, lesson.G_residual)
    )
    assert by_speech < 0.003 and by_residual == pytest.approx(lesson.period, rel=0.03)
    assert lesson.lowest == pytest.approx(400, abs=30) and lesson.top_hz == 400


def test_preselection_saves_little_unless_the_model_cancels_the_pitch(lesson):
    assert numbers(lesson, 2)[0] < 5
    assert round(numbers(lesson, 2, delta=0)[1]) == 4 and numbers(lesson, 2, phone=False)[1] < 3
    woman = speech.example("woman-1")
    low, high, highest = (
        numbers(lesson, 2, voice=woman, phone=False, order=m) for m in (7, 14, 20)
    )
    assert [round(low[2]), round(high[2]), round(high[1])] == [1, 12, 11] and highest[2] > 50
    lowest = tvcar.analyze(woman.samples, woman.rate, tvcar.Settings(order=14)).peaks[0]
    voiced = np.flatnonzero(woman.reference.voiced)
    at_f0 = np.abs(lowest[voiced] / woman.reference.f0[voiced] - 1) < 0.2
    assert at_f0.mean() == pytest.approx(0.9, abs=0.02)


def test_the_noise_matters_more_than_the_variant(lesson):
    call = lesson.call
    tracks = (estimate(call.samples, call.rate, "tvcar", **v) for v in tvcar.VARIANTS.values())
    assert {errors(track, call) for track in tracks} <= {3, 4}
    assert round(numbers(lesson, 3, order=1)[0]) == 11
    assert round(numbers(lesson, 3, noise="pink")[0]) == 26
    assert numbers(lesson, 3, noise="vehicle")[0] > 60


def test_the_tilt_lifts_noise_from_below_the_voice(lesson):
    rumble, broken = lesson.rumble, lesson.broken
    assert [errors(track, rumble) for track in (broken.track, lesson.baseline)] == [45, 26]

    def strongest(frames):
        chosen = frames[np.flatnonzero(rumble.reference.voiced)]
        spectra = np.abs(np.fft.fft(chosen * np.hanning(chosen.shape[1]), 500)) ** 2
        return HZ[(spectra / spectra.sum(axis=1, keepdims=True)).mean(axis=0).argmax()]

    assert strongest(broken.residual) < 100 and 350 <= strongest(broken.frames) <= 450
    filtered = speech.degrade(speech.example("woman-5"), "pink5+phone")
    assert [round(evaluation.evaluate(m, filtered).ge) for m in ("tvcar", "shimamura")] == [10, 29]


def test_a_deep_voice_needs_a_longer_window(lesson):
    truth = lesson.deep.reference
    short, long = (
        np.mean(np.abs(evaluation.align(track, truth).f0 / truth.f0 - 1)[truth.f0 < 65] > 0.2)
        for track in lesson.by_window.values()
    )
    assert 0.4 < short < 0.5 and long == 0


def test_only_the_baseline_stands_apart_on_the_bundled_sentences(lesson):
    baseline, *others = np.array(list(lesson.gpe.values()))
    assert (baseline[:2] > np.max(others, axis=0)[:2] + 3).all()
    assert baseline[2] < np.min(others, axis=0)[2] - 15
    assert np.ptp(others, axis=0).max() < 5
    assert lesson.gpe["proposed"] == pytest.approx(lesson.gpe["TVC_E"], abs=0.1)


def test_the_students_three_functions_track_the_call(lesson):
    assert errors(lesson.my_track, lesson.call) == 3


def test_explorers(lesson):
    lesson.drive_explorers()
