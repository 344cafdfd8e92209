"""Each claim that lesson 04 rests on."""

import re

import numpy as np
import pytest

from pitchedu import evaluation, speech
from pitchedu.methods import zff

LESSON = "04_zero_frequency_filter"


def analyze(recording, **settings):
    return zff.analyze(recording.samples, recording.rate, zff.Settings(**settings))


def numbers(lesson, explorer, **changes):
    caption = lesson.explorers[explorer].render(**changes)[1].caption
    return [float(number) for number in re.findall(r"\b\d+\.?\d*", caption)]


def gain_db(hz, window, passes=3):
    taps = zff.fir_taps(window, passes=passes)
    return 20 * np.log10(np.abs(np.fft.rfft(taps, zff.RATE))[hz])


def test_correlation_halves_the_limping_voice(lesson):
    cycles = 1000 * np.diff(lesson.limping.reference.closures)
    assert sorted([cycles[::2].mean(), cycles[1::2].mean()]) == pytest.approx([6.3, 8.0], abs=0.05)
    halved = {name: np.mean(np.abs(t.f0 - 70) < 4) for name, t in lesson.frame_tracks.items()}
    assert halved["acf"] > 0.95 and halved["sift"] > 0.6


def test_vowels_differ_at_the_formants_and_not_near_0_hz():
    tracts = [speech.synthesize(vowel, duration=0.05).tract_response for vowel in "aiu"]
    low, high = (np.array([t(np.arange(*hz)) for t in tracts]) for hz in ((0, 151), (300, 1200)))
    assert np.ptp(20 * np.log10(np.abs(low)), axis=0).max() < 3
    assert np.ptp(np.angle(low, deg=True), axis=0).max() < 10
    assert np.ptp(20 * np.log10(np.abs(high)), axis=0).max() > 30


def test_the_resonators_blow_up_and_each_pass_does_what_the_text_says(lesson):
    assert lesson.window == 89 and lesson.y2.max() == pytest.approx(80e6, rel=0.05)
    _, one, two, three = (stage[4000:4480] for stage in lesson.stages)
    assert -1000 < one.min() < one.max() < 0
    assert abs(two.mean()) < 0.1 * two.std() and np.corrcoef(two, three)[0, 1] > 0.99


def test_every_closure_is_found_and_the_other_epochs_are_weak(lesson):
    assert lesson.found.identified == 100 and lesson.found.timing_ms < 0.125
    truth = lesson.man.reference
    voiced = np.interp(lesson.epochs, truth.times, truth.voiced * 1.0) > 0.5
    assert (~voiced).sum() > 50
    assert np.median(lesson.strengths[~voiced]) < 0.05 * np.median(lesson.strengths[voiced])


def test_the_epochs_of_real_speech_are_near_the_closures(corpora):
    voices = speech.read_corpus(corpora / "arctic-gci")
    scores = sum(evaluation.score_epochs(analyze(voice).epochs, voice) for voice in voices)
    assert len(voices) == 21 and scores.identified > 99 and round(scores.timing_ms, 1) == 0.7


def test_the_printed_vote_fails_and_ours_does_not(lesson):
    assert lesson.literal_votes.peak < 0.003 and lesson.votes.peak == 0.008
    assert 1 / np.nanmedian(lesson.voice.reference.f0) == pytest.approx(0.008, abs=0.0002)


def test_the_envelope_mends_a_short_window(lesson):
    assert np.round(lesson.mended).tolist() == [27, 3, 5]
    shown = [
        np.sum((times > 3.30) & (times < 3.36))
        for times in (lesson.short.epochs, lesson.short.envelope_epochs)
    ]
    assert shown == [12, 6]
    voiced = lesson.voice.reference.voiced[: len(lesson.p)]
    np.testing.assert_allclose(lesson.p_s[voiced], lesson.short.speech_f0[voiced])
    assert np.mean(np.isclose(lesson.p, lesson.short.track.f0, rtol=0.01)[voiced]) > 0.98


def test_the_filter_is_a_short_band_pass(lesson):
    alive = np.flatnonzero(np.abs(lesson.response[:601]) > 1e-7)
    assert np.ptp(alive) / 8 == pytest.approx(33, abs=0.5)
    assert gain_db(np.arange(1, 4000), 89).argmax() + 1 == 90
    assert gain_db(125, 89) - gain_db(250, 89) == pytest.approx(25, abs=0.5)
    assert abs(zff.fir_taps(89).sum()) < 1e-9
    power = 10 ** (gain_db(np.arange(1, 4000), 89) / 10)
    assert power.sum() / power.max() < 0.01 * 8000


def test_the_recursion_runs_out_of_digits(lesson):
    assert float(lesson.drift[0][2]) < 1e-6 and float(lesson.drift[-1][2]) > 1


def test_what_the_window_and_the_passes_do(lesson):
    def errors(**settings):
        track = analyze(lesson.voice, correction=False, **settings).track
        ratio = evaluation.align(track, lesson.voice).f0 / lesson.voice.reference.f0
        return evaluation.score(track, lesson.voice).ge, np.sum(ratio > 1.2), np.sum(ratio < 0.8)

    assert errors(window_periods=0.5)[0] > 95
    assert [round(errors(window_periods=w)[0]) for w in (1, 1.4, 2)] == [5, 0, 6]
    ge, too_high, too_low = errors(window_periods=3)
    assert ge > 33.4 and too_low > 2 * too_high
    assert errors(passes=1)[0] > 60 and errors(passes=2)[0] > errors(passes=3)[0]


def test_what_the_ratio_and_the_noises_do(lesson):
    assert numbers(lesson, 1, ratio=3) == [27, 3, 27]
    speech_ge, _, corrected = numbers(lesson, 1, ratio=1, periods=1.4)
    assert corrected > speech_ge == 0
    speech_ge, envelope_ge, corrected = numbers(lesson, 1, periods=1.4, snr_db=0)
    assert corrected < 5 and envelope_ge > 3 * speech_ge
    assert numbers(lesson, 1, periods=1.4, snr_db=0, noise="vehicle")[2] == pytest.approx(50, abs=5)


def test_epochs_count_uneven_cycles_but_understate_them(lesson):
    assert numbers(lesson, 2)[1] == numbers(lesson, 2, jitter=10)[1] == 100
    for alternation, jitter, share in ((0.12, 0, (0.5, 0.65)), (0, 0.1, (0.5, 0.9))):
        vowel = speech.synthesize("a", 140, duration=0.7, alternation=alternation, jitter=jitter)
        cycles = np.diff(analyze(vowel.recording, period_ms=7.1).epochs[7:-7])
        assert (
            share[0] < cycles.std() / np.diff(vowel.recording.reference.closures).std() < share[1]
        )
    period_ms, identified, _ = numbers(lesson, 2, period_ms=0)
    assert round(period_ms) == 14 and identified == pytest.approx(50, abs=3)


def test_inversion_moves_the_epochs_and_not_f0(lesson):
    _, identified, timing_ms, ge, _ = numbers(lesson, 3, invert=True)
    assert identified > 98 and timing_ms > 3 and ge < 1
    assert numbers(lesson, 3, invert=True, polarity="auto")[2] < 0.2
    assert analyze(speech.example("man-2")).polarity == -1


def test_two_speakers_break_it(lesson):
    assert 1 / (1.4 * lesson.together.average_period) == pytest.approx(70, abs=3)
    assert lesson.apart < 0.5 and lesson.joined > 10
    truth = lesson.dialogue.reference
    ratio = evaluation.align(lesson.together.track, truth).f0 / truth.f0
    assert np.mean(truth.f0[ratio < 0.8] > 180) > 0.9 and not np.any(ratio > 1.5)


def test_without_the_fundamental_only_the_envelope_works(lesson):
    assert lesson.draw.contour_errors(lesson.bare, lesson.thin) == (
        "Gross errors: speech 100 %, envelope 10 %, corrected 10 %."
    )


def test_on_the_bundled_sentences_it_beats_yin_only_in_heavy_noise(lesson):
    ours, yin, acf = (np.array(lesson.ge[name]) for name in ("zff", "yin", "acf"))
    assert ours[-1] < yin[-1] / 2 and ours[0] > yin[0] and (acf < ours).all()
    assert (acf < yin + 0.5).all()
    wide = [speech.example(name) for name in ("man-3", "man-5")]
    for voice in wide:
        assert 1.75 < np.log2(np.nanmax(voice.reference.f0) / np.nanmin(voice.reference.f0)) < 2
    frames = [sum(voice.reference.voiced.sum() for voice in g) for g in (wide, lesson.recordings)]
    assert evaluation.evaluate("zff", wide).ge * frames[0] > 0.6 * ours[0] * frames[1]


def test_the_students_pipeline_tracks_speech_and_equals_the_taps(lesson):
    assert evaluation.score(lesson.my_track, lesson.stranger).ge < 3
    mine, at_once = lesson.mine[200:-200], lesson.at_once[200 : len(lesson.mine) - 200]
    assert np.abs(mine - at_once).max() < 1e-6 * np.abs(mine).max()


def test_the_answer_about_mains_hum():
    def lift(periods, passes=3):
        window = zff.window_length(periods / 120, zff.RATE)
        return gain_db(50, window, passes) - gain_db(120, window, passes)

    assert abs(lift(1.4)) < 2.5 and lift(2.4) == pytest.approx(26, abs=0.6)
    assert max(lift(1.1), lift(1.4, passes=4)) < lift(1.4) - 5


def test_explorers(lesson):
    lesson.drive_explorers()
