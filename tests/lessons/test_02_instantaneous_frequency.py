"""The claims in the prose of lesson 02, in the order in which it makes them."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import signal

import pitchedu
from pitchedu import evaluation, speech
from pitchedu.classroom.checks import EXERCISES
from pitchedu.methods import instfreq

LESSON = "02_instantaneous_frequency"


def caption_numbers(explorer, **changes):
    caption = explorer.render(**changes)[1].caption
    return [float(number) for number in re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?", caption)]


def heard(name, noise="white", snr_db=40, **settings):
    """What the explorer of section 8 computes."""
    voice = speech.add_noise(speech.example(name), noise, snr_db)
    track = pitchedu.estimate(voice.samples, voice.rate, "instfreq", **settings)
    return track, evaluation.score(track, voice)


def test_sift_drops_an_octave_at_three_places_where_there_is_no_energy(lesson):
    truth = lesson.voice.reference
    dropped = truth.times[evaluation.classify(lesson.sift_track, truth) == "octave down"]
    assert all(np.abs(dropped - moment).min() < 0.05 for moment in (1.0, 1.6, 2.0))
    piece = lesson.voice.excerpt(1.555, 1.605).samples
    spectrum = np.abs(np.fft.rfft(piece * np.hanning(len(piece)), 16000))
    assert spectrum[125:145].max() < 0.05 * spectrum[260:280].max()


def test_erasing_negative_frequencies_gives_a_unit_arrow(lesson):
    np.testing.assert_allclose(lesson.arrow, np.exp(2j * np.pi * 100 * lesson.t), atol=1e-9)
    np.testing.assert_allclose(lesson.arrow, signal.hilbert(lesson.tone), atol=1e-9)


def test_the_sweep_is_followed_and_the_short_way_folds(lesson):
    assert np.degrees(lesson.turn) == approx(108, abs=0.5)
    np.testing.assert_allclose(lesson.sweep_hz[50:-50], 50 + 400 * lesson.seconds[50:-50], atol=1)
    assert lesson.short_way[625] == approx(-200, abs=1)


def test_the_stronger_tone_takes_all_and_the_weaker_adds_a_ripple(lesson):
    explorer = lesson.explorers[0]
    assert caption_numbers(explorer) == [57, 123, 100]
    assert caption_numbers(explorer, b=0.45)[0] > 0 > caption_numbers(explorer, b=0.55)[0]
    assert caption_numbers(explorer, b=0.95)[2] == 100
    assert caption_numbers(explorer, b=1.05)[2] == 200
    assert "no angle" in explorer.render(b=1.0)[1].caption


def test_unfiltered_speech_gives_the_formant_and_not_f0(lesson):
    assert lesson.voice.reference.f0[245] == approx(100, abs=10)
    piece = lesson.voice.excerpt(2.43, 2.47).samples
    spectrum = np.abs(np.fft.rfft(piece * np.hanning(len(piece)), 16000))
    assert np.median(lesson.shown) == approx(300 + spectrum[300:1000].argmax(), rel=0.15)


def test_the_notebooks_wavelets_are_the_packages(lesson):
    for scale in (3, 4):
        np.testing.assert_allclose(lesson.wavelet(scale), instfreq.wavelet(scale), atol=1e-12)
    assert instfreq.wavelet_response(np.arange(500), 3).argmax() == approx(130, abs=5)
    assert lesson.leftover(80, 3) > 1
    assert lesson.leftover(80, 4) == approx(0.25, abs=0.03)


def test_each_scale_has_its_own_notes(lesson):
    def around(scale, ms):
        return lesson.analysis.bands[scale].raw[ms - 22 : ms + 22]

    assert lesson.voice.reference.f0[[25, 158, 250]] == approx([220, 270, 90], abs=3)
    assert around(3, 2500).mean() == approx(2 * 92, rel=0.05)
    assert around(4, 2500).mean() == approx(92, rel=0.05)
    for ms, f0 in ((250, 220), (1580, 270)):
        assert around(3, ms) == approx(f0, rel=0.1)
        assert around(4, ms).std() > 5 * around(3, ms).std()
    assert np.median(around(4, 1580)) < 150


def test_only_the_circular_mean_survives_the_wrap(lesson):
    assert lesson.rippling[50:110].max() > 450
    assert lesson.plain[50:110].mean() == approx(150, abs=0.5)
    assert lesson.circular[50:110].mean() == approx(105, abs=0.5)


def test_the_rules_one_at_a_time(lesson):
    truth = lesson.calm.reference
    in_pauses = [
        np.sum(kept[::10][: len(truth)] & truth.known & ~truth.voiced)
        for kept in (lesson.rule_1, lesson.rule_3, lesson.rule_4)
    ]
    assert (lesson.rule_1 == lesson.rule_2).all()
    assert in_pauses[0] > 2 * in_pauses[1] > 4 * in_pauses[2] > 0
    assert lesson.rule_4[280:320].any() and not truth.voiced[25:35].any()
    assert np.abs(np.diff(lesson.smooth[2980:3040])).max() > 450
    band = instfreq.analyze(lesson.calm.samples, lesson.calm.rate).bands[4]
    assert np.mean(band.voiced == lesson.rule_4) > 0.999


def test_the_two_scales_cover_the_voice_without_halving(lesson):
    np.testing.assert_allclose(lesson.chosen, instfreq.choose_scale(lesson.three, lesson.four))
    assert lesson.three[1580] > 0 == lesson.four[1580]
    assert lesson.four[2500] > 0 == lesson.three[2500]
    assert lesson.chosen[2100] == 0 and lesson.voice.reference.voiced[210]
    f0 = lesson.voice.reference.f0
    assert 3.2 < np.nanmax(f0) / np.nanmin(f0) < 4
    assert lesson.sift_halvings > 10 and lesson.our_halvings == 0


def test_a_short_window_needs_a_looser_step():
    paper, short = heard("man-3")[1], heard("man-3", smoothing_ms=5)[1]
    loosened = heard("man-3", smoothing_ms=5, max_step_hz_per_ms=6)[1]
    assert short.v_uv > 3 * max(paper.v_uv, loosened.v_uv)


def test_pauses_fill_without_rule_4_or_the_noise_check():
    crumbs = heard("man-3", noise_check=False, min_duration_ms=0)[1]
    assert crumbs.uv_v > 3 * heard("man-3", noise_check=False)[1].uv_v
    track, unchecked = heard("man-2", noise_check=False)
    assert unchecked.uv_v > 10 > 1 > heard("man-2")[1].uv_v
    assert np.nanmedian(track.voiced_f0[:25]) == approx(60, abs=5)


def test_vehicle_noise_hurts_far_more_than_white():
    assert heard("man-3", "vehicle", 0)[1].ge > 3 * heard("man-3", "white", 0)[1].ge


def test_the_glide(lesson):
    def errors(**changes):
        """Gross and voicing errors of acf-tracked, and then of instfreq."""
        return caption_numbers(lesson.explorers[3], **changes)[1:]

    assert errors()[0] == approx(100 / 6, abs=1.5) and errors()[2:] == [0, 0]
    assert errors(vowel="i")[0] < 3
    assert errors(glide_ms=80)[2] == 0 and errors(glide_ms=80)[3] > 12
    assert errors(glide_ms=80, max_step_hz_per_ms=2.0)[2:] == [0, 0]
    assert errors(glide_ms=80, max_step_hz_per_ms=8.0)[2] > 10


def test_a_long_window_rounds_the_corners():
    glide = speech.vowel(np.interp(np.arange(600), [150, 270], [120, 240]), duration=0.6)
    sharp, blurred = (
        pitchedu.estimate(glide.samples, glide.rate, "instfreq", smoothing_ms=ms).f0[27]
        for ms in (21, 81)
    )
    assert 240 - blurred > 2 * abs(240 - sharp)


def test_the_telephone_defeats_it_on_a_low_voice_only(lesson):
    ours, rival = (evaluation.score(track, lesson.deep) for track in lesson.phone_tracks.values())
    assert ours.ge > 70 and rival.ge < 10
    truth = lesson.deep.reference
    aligned = evaluation.align(lesson.phone_tracks["instfreq"], truth)
    assert aligned.voiced[truth.voiced].mean() < 0.5
    assert 1.3 < np.nanmedian(aligned.f0 / truth.f0) < 2.1
    assert evaluation.evaluate("instfreq", lesson.high, "phone").ge < 2


def test_a_faint_hum_takes_half_the_sentence(lesson):
    ours, rival = (evaluation.score(track, lesson.high) for track in lesson.hum_tracks.values())
    assert ours.ge == approx(50, abs=5) and rival.ge < 1
    gains = 20 * np.log10(instfreq.wavelet_response([100, 200, 225], 4))
    assert gains[0] - gains[1:] == approx([26, 41], abs=0.5)


def test_creak_is_mostly_called_unvoiced():
    scores = heard("synthetic-creak")[1]
    assert scores.v_uv / 100 * scores.frames > 0.5 * scores.voiced_frames


def test_the_claim_on_the_bundled_sentences(lesson):
    counts = lesson.counts
    assert len(lesson.sentences) == 10
    assert counts["clean", "instfreq"][0] == counts["clean", "acf-tracked"][0] == 0
    assert counts["clean", "sift"][0] >= 24
    voiced = sum(one.reference.voiced.sum() for one in lesson.sentences)
    assert counts["clean", "instfreq"][2] / voiced == approx(1 / 8, abs=0.01)
    assert counts["babble10", "instfreq"][0] > counts["babble10", "acf-tracked"][0]


def test_the_verdict_agrees_with_the_stored_results(lesson):
    def column(method, measure, **labels):
        return np.array(
            lesson.stored.where(method=method, measure=measure, **labels).column("ours")
        )

    assert column("acf-tracked", "recordings halved", corpus="cstr").mean() == 9
    assert not column("instfreq", "recordings halved").any()
    both = "halved, both voiced"
    assert (column("acf-tracked", both) > 4 * column("instfreq", both)).all()
    men = {"corpus": "keele", "voices": "men"}
    assert column("instfreq", "doubled", **men) > column("acf-tracked", "doubled", **men)
    ratios = column("instfreq", "missed") / column("acf-tracked", "missed")
    assert [round(ratios.min()), round(ratios.max())] == [2, 6]


@pytest.mark.parametrize("corpus", ["cstr", "keele"])
def test_every_other_reading_has_more_frame_errors(lesson, corpus):
    default, *others = lesson.readings.where(corpus=corpus, measure="ffe").column("ours")
    assert default < min(others)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("frequency", [100, 125]), ("circular_mean", 10), ("voiced", [1] * 3 + [0] * 6)],
)
def test_the_worked_examples(name, expected):
    exercise = EXERCISES[f"instfreq.{name}"]
    np.testing.assert_allclose(exercise.solution(*exercise.cases()[0]), expected)


def test_the_exercises_find_f0_in_speech(lesson):
    truth = lesson.her.reference
    assert np.nanmedian(np.abs(lesson.her_raw[9::10][:300] / truth.f0[1:301] - 1)) < 0.03
    assert lesson.her_smooth[1000:1080].std() < lesson.her_raw[1000:1080].std() / 3
    assert evaluation.score(lesson.my_track, lesson.voice).octave_down == 0


def test_the_same_leap_passes_for_a_man_and_not_for_a_child():
    for f0, survives in ((80, True), (220, False)):
        leap = np.interp(np.arange(500), [200, 300], [f0, 2 * f0])
        tone = np.cos(2 * np.pi * np.cumsum(np.repeat(leap, 8)) / 8000)
        assert pitchedu.estimate(tone, 8000, "instfreq").voiced[25] == survives


def test_the_envelope_rescues_only_the_deep_voice_on_the_telephone(lesson):
    def on_envelope(samples, rate):
        return pitchedu.estimate(np.abs(instfreq.analytic_signal(samples)), rate, "instfreq")

    for voice, helps in ((lesson.deep, True), (lesson.high, False)):
        before, after = (
            evaluation.evaluate(m, voice, "phone").ge for m in ("instfreq", on_envelope)
        )
        assert (after < before) == helps


def test_explorers(lesson):
    lesson.drive_explorers()


def test_explorers_survive_silence_and_a_blip(lesson):
    for samples in (np.zeros(8000), np.sin(np.arange(40))):
        for explorer in lesson.explorers[1:3]:
            caption = explorer.render(voice=pitchedu.Recording(samples, 16000))[1].caption
            assert "no reference" in caption
