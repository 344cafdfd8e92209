import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from pitchedu import InputError, evaluation, speech
from pitchedu.methods import tvcar


def noise(shape, seed=0, imaginary=1j):
    parts = np.random.default_rng(seed).standard_normal((2, *np.atleast_1d(shape)))
    return parts[0] + imaginary * parts[1]


def analyze(recording, **settings):
    return tvcar.analyze(recording.samples, recording.rate, tvcar.Settings(**settings))


@pytest.mark.parametrize("hz", [50, 440, 2500, 4950])
@pytest.mark.parametrize("length", [1000, 1001])
def test_a_cosine_becomes_a_phasor_of_the_same_power(hz, length):
    phase = 2 * np.pi * hz * np.arange(length) / tvcar.RATE + 1
    error = tvcar.analytic_signal(np.cos(phase)) - np.exp(1j * phase[::2]) / np.sqrt(2)
    assert np.abs(error[100:-100]).max() < 1e-3


def test_interpolation_gives_back_scipys_analytic_signal():
    band = signal.butter(8, (300, 4000), "bandpass", fs=tvcar.RATE, output="sos")
    sound = signal.sosfilt(band, noise(2000, imaginary=0)) * np.hanning(2000)
    rebuilt = np.sqrt(2) * tvcar.interpolate(tvcar.analytic_signal(sound))
    np.testing.assert_allclose(rebuilt, signal.hilbert(sound), atol=2e-3)


def test_preemphasis_is_a_first_difference():
    np.testing.assert_array_equal(tvcar.preemphasize(np.array([1, 3, 6])), [1, 2, 3])
    np.testing.assert_array_equal(tvcar.preemphasize(np.array([2.0, 2.0]), 0.5), [2, 1])


def test_the_regressors_of_a_case_worked_by_hand():
    expected = [[2, 1, -2, -1], [3, 2, 0, 0], [4, 3, 4, 3]]
    np.testing.assert_array_equal(tvcar.regressors(np.arange(1.0, 6), 2, 2), expected)


def test_mmse_recovers_a_moving_filter_exactly_and_the_residual_is_its_input():
    g = np.array([[-0.9 * np.exp(0.7j), 0.3j], [0.05 - 0.1j, 0.02]])
    kicks = noise(60)
    free, driven = noise(62, 1), noise(62, 1)
    for n, t in enumerate(np.linspace(-1, 1, 60), start=2):
        a = g[0] + g[1] * t
        free[n] = -a @ free[[n - 1, n - 2]]
        driven[n] = -a @ driven[[n - 1, n - 2]] + kicks[n - 2]
    np.testing.assert_allclose(tvcar.mmse(free, 2, 2), g, atol=1e-4)
    np.testing.assert_allclose(tvcar.residual(driven, g), kicks)
    ends = [[1, *(g[0] - g[1])], [1, *(g[0] + g[1])]]
    np.testing.assert_allclose(tvcar.coefficients(g, [-1, 1]), ends)
    np.testing.assert_allclose(tvcar.coefficients(g), [1, *g[0]])


@given(st.integers(0, 999), st.integers(1, 8), st.integers(1, 3), st.sampled_from([0, 1j]))
def test_mmse_on_a_stack_is_least_squares_on_each_frame(seed, order, basis_order, imaginary):
    frames = noise((3, 80), seed, imaginary)
    for frame, g in zip(frames, tvcar.mmse(frames, order, basis_order), strict=True):
        phi = tvcar.regressors(frame, order, basis_order)
        np.testing.assert_allclose(g.ravel(), np.linalg.lstsq(phi, -frame[order:])[0], atol=1e-7)


def test_els_is_unbiased_where_its_model_holds_and_mmse_is_not():
    pole, colour = 0.9 * np.exp(0.6j), -0.5
    frame = signal.lfilter([1], np.poly([pole, colour]), noise(20_000))
    assert abs(-tvcar.mmse(frame, 1).item() - pole) > 0.1
    assert abs(-tvcar.els(frame, 1, whitening_order=1, iterations=10).item() - pole) < 0.01


def test_els_converges_to_the_joint_solution_of_equation_15():
    frames = signal.lfilter([1], np.poly([0.9j, -0.5]), noise((2, 300)))
    for frame, g in zip(frames, tvcar.els(frames, 1, 2, iterations=100), strict=True):
        error = tvcar.residual(frame, g)
        delayed = np.column_stack([np.r_[0, error[:-1]], np.r_[0, 0, error[:-2]]])
        joint = np.linalg.lstsq(np.hstack([tvcar.regressors(frame, 1, 2), delayed]), -frame[1:])[0]
        np.testing.assert_allclose(g.ravel(), joint[:2], atol=1e-6)


@pytest.mark.parametrize("fit", [tvcar.mmse, tvcar.els])
def test_silence_and_a_pure_tone_can_be_fitted(fit):
    frames = np.array([np.zeros(128), np.exp(0.5j * np.arange(128))])
    assert np.abs(tvcar.residual(frames, fit(frames, 7, 2))).max() < 1e-3


@pytest.mark.parametrize(("order", "basis_order"), [(0, 1), (10, 1), (2, 0)])
def test_impossible_orders_are_refused(order, basis_order):
    with pytest.raises(InputError, match="must be"):
        tvcar.mmse(np.ones(10), order, basis_order)


def test_the_spectrum_and_poles_agree_with_scipy_and_numpy():
    roots = np.array([0.95, 0.9, 0.8]) * np.exp(2j * np.pi * np.array([500, 1500, 4000]) / 5000)
    a, hz = np.poly(roots[::-1]), np.arange(0, 5000, 10.0)
    power = tvcar.spectrum(a, hz, 5000)
    np.testing.assert_allclose(power, np.abs(signal.freqz([1], a, hz, fs=5000)[1]) ** 2)
    np.testing.assert_allclose(tvcar.poles(np.array([a, a])), [roots, roots])
    np.testing.assert_allclose(tvcar.lowest_peaks(power, hz), [500, 1500], atol=10)


def test_equation_22_with_and_without_peaks():
    spectra = np.array([[9.0, 1, 2, 1, 3, 1, 8, 1], [1, 2, 1, 1, 1, 1, 1, 5], range(8)])
    first, second = tvcar.lowest_peaks(spectra, 100.0 * np.arange(8))
    np.testing.assert_array_equal([first, second], [[200, 100, np.nan], [400, np.nan, np.nan]])
    np.testing.assert_array_equal(tvcar.upper_bound(first, second), [250, 400, 400])
    assert tvcar.upper_bound(150, 550, delta=100, fmax=500) == 500


def test_the_variants_are_those_of_table_2():
    assert len({tuple(switches.values()) for switches in tvcar.VARIANTS.values()}) == 8
    assert tvcar.Settings(**tvcar.VARIANTS["TVC_E"]) == tvcar.Settings(preselect=False)


@pytest.mark.parametrize("name", tvcar.VARIANTS)
def test_every_variant_finds_a_known_pitch_on_the_telephone(name):
    vowel = speech.telephone(speech.vowel(137, duration=0.3, jitter=0))
    analysis = analyze(vowel, **tvcar.VARIANTS[name])
    np.testing.assert_allclose(analysis.track.f0[3:-3], 137, rtol=0.01)
    shapes = {"LPC": (1, 14), "TVR": (2, 14), "CLPC": (1, 7), "TVC": (2, 7)}
    assert analysis.parameters.shape[1:] == shapes[name.removesuffix("_E")]
    assert analysis.settings.solver == ("els" if name.endswith("_E") else "mmse")


@pytest.mark.parametrize("interpolate", [True, False])
def test_the_track_is_the_tallest_peak_of_the_curves_on_show(interpolate):
    analysis = analyze(speech.vowel(180, duration=0.2), interpolate=interpolate)
    searched = analysis.lags >= 1 / 400
    periods = analysis.lags[searched][analysis.curves[3:-3, searched].argmax(axis=1)]
    np.testing.assert_allclose(periods, 1 / analysis.track.f0[3:-3], atol=analysis.lags[1] / 2)
    assert analysis.lags[1] == (0.0001 if interpolate else 0.0002)


def test_the_preselection_bounds_the_search_and_counts_what_it_saves():
    voice = speech.example("woman-1").excerpt(0.5, 1.5)
    narrow, full = analyze(voice, order=14, delta=0), analyze(voice, order=14, preselect=False)
    assert (narrow.track.f0 <= narrow.upper_bound).all()
    assert (full.track.f0 > narrow.upper_bound).any()
    clear = full.track.f0 < 0.9 * narrow.upper_bound
    np.testing.assert_array_equal(narrow.track.f0[clear], full.track.f0[clear])
    terms = {lag: 228 - lag for lag in range(25, 201)}
    skipped = [
        sum(terms[lag] for lag in range(25, int(10_000 / top))) for top in narrow.upper_bound
    ]
    np.testing.assert_allclose(narrow.work_saved, np.array(skipped) / sum(terms.values()))
    assert narrow.work_saved.max() > 0.2 and not full.work_saved.any()


@pytest.mark.parametrize("analytic", [True, False])
def test_the_contours_follow_a_moving_formant_within_each_frame(analytic):
    spoken = speech.synthesize("u i", 200, duration=0.128)
    errors = []
    for basis_order in (1, 2):
        options = {"basis_order": basis_order, "hop_ms": 25.6, "solver": "mmse"}
        analysis = analyze(spoken.recording, analytic=analytic, **options)
        times = np.arange(len(analysis.filters)) / analysis.rate
        truth = np.interp(times, spoken.recording.times, spoken.formants[1])
        moving = (truth > 1100) & (truth < 2000)
        errors.append(np.median(np.abs(analysis.contours[1] - truth)[moving]))
    assert errors[1] < 40 < errors[0]


def test_a_window_with_too_few_equations_is_refused():
    with pytest.raises(InputError, match=r"too few equations.*Try window_ms="):
        tvcar.Settings(order=20, basis_order=4, window_ms=20.4)


def test_a_tiny_m_loses_a_high_voice_by_an_octave():
    vowel = speech.vowel(310, duration=0.3)
    literal, default = (evaluation.evaluate("tvcar", vowel, m=m) for m in (0.003, 1.0))
    assert literal.octave_down > 10 and default.ge == 0


def test_it_beats_its_baseline_on_the_telephone(corpora):
    voices = [
        speech.load(path, reference=True) for path in speech.list_corpus(corpora / "cstr")[::20]
    ]
    ours, baseline = (evaluation.evaluate(name, voices, "phone") for name in ("tvcar", "shimamura"))
    assert ours.ge < 0.75 * baseline.ge
