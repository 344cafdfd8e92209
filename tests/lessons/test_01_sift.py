import numpy as np
import pytest

from pitchedu import dsp, estimate, evaluation, speech
from pitchedu.evaluation.replication import replicate
from pitchedu.methods import sift

LESSON = "01_sift"


def scores(name, condition="clean", **settings):
    return evaluation.evaluate("sift", [speech.example(name)], condition, **settings)


def voiced_share(name, condition="clean", **settings):
    """The shares of the truly voiced and of the truly unvoiced frames that are called voiced."""
    recording = speech.example(name)
    truth = recording.reference
    track = evaluation.trial("sift", recording, condition, **settings).track
    said = evaluation.align(track, truth).voiced
    return said[truth.voiced].mean(), said[~truth.voiced & truth.known].mean()


def test_autocorrelation_follows_the_formant_and_sift_does_not(lesson):
    assert round(evaluation.score(lesson.acf_track, lesson.voice).ge) == 23
    assert round(evaluation.score(lesson.track, lesson.voice).ge) == 6
    truth = lesson.voice.reference
    guess = evaluation.align(lesson.acf_track, truth).f0
    assert np.mean(guess[np.abs(guess / truth.f0 - 1) > 0.2] > 230) > 0.9


def test_the_impostor_is_the_formant_that_the_predictor_finds(lesson):
    assert dsp.strongest_peak(lesson.r_speech, 32, 256)[0] / 16 == pytest.approx(2.2, abs=0.05)
    assert np.abs(np.fft.rfft(lesson.a, 2000)).argmin() == pytest.approx(440, abs=12)
    assert sift.find_peak(dsp.normalized_autocorrelation(lesson.frame), 4, 32) < 10


def test_interpolation_moves_and_lifts_the_peak(lesson):
    assert (lesson.lag, lesson.period) == (19, 18.75)
    assert (lesson.gamma[19], lesson.height) == pytest.approx((0.42, 0.46), abs=0.005)


def test_the_steps_in_the_lesson_are_the_packages_sift(lesson):
    track = estimate(lesson.voice.samples, lesson.voice.rate, "sift")
    np.testing.assert_array_equal(lesson.track.voiced, track.voiced)
    np.testing.assert_allclose(lesson.track.voiced_f0, track.voiced_f0)


def test_order():
    man = [scores("man-1", "phone", order=order).ge for order in (0, 2, 12)]
    assert round(man[0]) == 32 and max(man[1:]) < 8
    assert [round(scores("woman-1", "phone", order=order).ge) for order in (4, 16)] == [5, 60]


def test_the_threshold_of_0_4_keeps_the_promise_that_0_378_does_not(lesson):
    assert np.quantile(lesson.one_lag, 0.999) == pytest.approx(0.363, abs=5e-4)
    assert np.quantile(lesson.tallest, 0.999) == pytest.approx(0.395, abs=5e-4)
    assert np.median(lesson.tallest) == pytest.approx(0.2, abs=0.01)


def test_the_safe_gap_for_the_threshold_is_narrow():
    at = {value: voiced_share("man-2", threshold=value) for value in (0.2, 0.3, 0.4, 0.6)}
    assert at[0.4][1] < 0.03 < at[0.3][1] < 0.3 and at[0.2][1] > 0.7
    assert at[0.4][0] > 0.8 and at[0.6][0] < 0.2


def test_in_white_noise_the_voicing_fails_before_the_f0():
    assert scores("man-2", "white0").ge < 12
    assert voiced_share("man-2", "white0")[0] < 0.5
    assert voiced_share("man-2", "white0", order=0)[0] > 0.7


def test_a_short_window_loses_a_deep_voice():
    assert voiced_share("man-2", window_ms=18)[0] < 0.2
    assert voiced_share("man-2", window_ms=64)[0] > voiced_share("man-2")[0]


def test_the_tracking_window_loses_a_deep_voice_and_not_a_high_one():
    assert voiced_share("man-2", search="tracking")[0] < 0.5
    assert scores("woman-1", search="tracking").ffe < scores("woman-1").ffe + 1


def test_the_octave_drop_comes_from_choosing_among_whole_lags(lesson):
    gamma = lesson.high.correlation[174]
    assert lesson.high.peak_lags[174] == 19
    assert sift.interpolate(gamma, 9.5) > gamma[19] > gamma[9:11].max()
    truth = lesson.woman.reference
    assert evaluation.align(lesson.high.track, truth).voiced[truth.f0 > 300].mean() < 0.5


def test_what_the_table_shows(lesson):
    acf, paper, first = map(np.array, lesson.ge.values())
    assert paper[1] < acf[1] / 3
    assert (acf[[0, 2]] < paper[[0, 2]]).all()
    assert (first[2:] < paper[2:] / 2).all()


def test_the_oh(lesson):
    assert lesson.deviation == pytest.approx(3, abs=0.5)
    halved = np.abs(lesson.by_sift.f0 / lesson.by_cepstrum.f0 - 0.5) < 0.05
    assert halved.sum() > lesson.gross.sum() / 2 and lesson.by_cepstrum.f0[halved].min() > 250


def test_the_stored_figures_that_the_verdict_quotes():
    stored = evaluation.stored("markel-deviation")
    deviation = stored.where(measure="mean deviation (Hz)")
    assert {round(hz) for hz in deviation.where(voices="men").column("ours")} == {2}
    assert {round(hz) for hz in deviation.where(voices="women").column("ours")} == {4, 5}
    apart = stored.where(measure="over 20 % apart (%)").column("ours")
    assert 8 <= min(apart) < 9 and round(max(apart)) == 21


def test_the_stored_figures_are_current(corpora):
    fresh = replicate("markel", {"keele": speech.read_corpus(corpora / "keele")})[0]
    stored = evaluation.stored("markel-deviation").where(corpus="keele")
    assert fresh.column("ours") == pytest.approx(stored.column("ours"), abs=0.1)


def test_the_operation_count(lesson):
    assert (lesson.multiplies, lesson.adds) == (1625, 1753)
    assert round(lesson.cepstrum_ms / lesson.sift_ms) == 14


def test_a_pure_hum_is_called_unvoiced():
    hum = np.sin(2 * np.pi * 200 * np.arange(16_000) / 16_000 + 1)
    hum += 0.05 * np.random.default_rng(0).standard_normal(16_000)
    assert estimate(hum, 16_000, "sift").voiced.mean() < 0.2
    assert estimate(hum, 16_000, "acf").voiced.mean() > 0.9


def test_explorers(lesson):
    lesson.drive_explorers()
