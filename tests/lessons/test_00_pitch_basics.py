import numpy as np
import pytest

from pitchedu import dsp, evaluation, speech

LESSON = "00_pitch_basics"


def scores(condition="clean", **settings):
    return evaluation.evaluate("acf", [speech.example("man-1")], condition, **settings)


def test_all_three_curves_put_the_period_at_4_35_ms(lesson):
    for curve in (lesson.r, -lesson.difference, lesson.cepstrum):
        assert dsp.strongest_peak(curve, 32, 267)[0] / 16 == pytest.approx(4.35, abs=0.03)


def test_half_a_period_gives_a_negative_correlation_and_later_peaks_are_lower(lesson):
    assert lesson.r[35] < -0.8 and lesson.r[70] > lesson.r[139] > lesson.r[209] > 0.5


def test_the_hollow_tone_repeats_at_150_hz_with_nothing_below_600(lesson):
    assert np.abs(np.fft.rfft(lesson.hollow))[:600].max() < 1e-6
    lag = dsp.strongest_peak(dsp.normalized_autocorrelation(lesson.hollow[:512]), 32, 267)[0]
    assert 16_000 / lag == pytest.approx(150, abs=1)


def test_the_strongest_harmonic_is_the_one_under_f1(lesson):
    samples = lesson.parts.recording.samples
    strongest = np.abs(np.fft.rfft(samples)).argmax() * 16_000 / len(samples)
    assert strongest == pytest.approx(lesson.parts.formants[0, 0], abs=60)


def test_jitter_blurs_high_harmonics_first():
    spectrum = np.abs(np.fft.rfft(speech.vowel(120, jitter=0.01, shimmer=0, breath=0).samples)) ** 2
    sharpness = [
        spectrum[120 * k - 3 : 120 * k + 4].sum() / spectrum[120 * k - 60 : 120 * k + 60].sum()
        for k in (1, 20)
    ]
    assert sharpness[0] > 0.9 and sharpness[1] < 0.6


@pytest.mark.parametrize(
    ("odd", "alternate", "f0"), [(12, 0, 200), (8, 0, 400), (100, 36, 200), (100, 44, 100)]
)
def test_where_the_octave_flips(lesson, odd, alternate, f0):
    tone = lesson.explorers[1].render(odd=odd, alternate=alternate)[1].play.samples
    lag = dsp.strongest_peak(dsp.normalized_autocorrelation(tone[:512]), 32, 267)[0]
    assert 16_000 / lag == pytest.approx(f0, rel=0.02)


def test_the_cepstrum_drops_an_octave_in_noise(lesson):
    assert np.sum(np.abs(lesson.noisy_track.voiced_f0[40:50] - 115) < 5) >= 4
    assert lesson.scores.ge > 10


def test_the_window_trades_gross_errors_against_fine_ones():
    short, usual, long = (scores(window_ms=ms) for ms in (18, 32, 150))
    assert round(short.ge) == 8 and long.ge < 0.6 < usual.ge < 2
    assert 7 < long.fine_cents / usual.fine_cents < 9
    assert scores("white-5", window_ms=64).ge < scores("white-5").ge


def test_babble_does_far_more_harm_than_white_noise():
    assert scores("babble0").ge > 5 * scores("white0").ge


def test_the_cepstrum_wins_on_the_telephone_and_loses_in_noise(lesson):
    acf, amdf, cepstrum = map(np.array, lesson.ge.values())
    assert cepstrum[2] < min(acf[2], amdf[2]) / 2
    assert cepstrum[1] > 3 * max(acf[1], amdf[1])


def test_explorers(lesson):
    lesson.drive_explorers()
