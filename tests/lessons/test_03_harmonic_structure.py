"""Each claim that lesson 03 makes in its prose."""

import numpy as np
import pytest
from pytest import approx

import pitchedu
from pitchedu import InputError, dsp, evaluation, speech
from pitchedu.classroom.figures import harmonic as draw
from pitchedu.methods import harmonic
from pitchedu.methods.harmonic import BIN_HZ, Settings

LESSON = "03_harmonic_structure"


def scores(recording, method="harmonic-far", **settings):
    track = pitchedu.estimate(recording.samples, recording.rate, method, **settings)
    return evaluation.score(track, recording)


def about(*percentages):
    """Whole percentages, as the prose rounds them."""
    return approx(percentages, abs=0.75)


def caption(lesson, explorer, **changes):
    return lesson.explorers[explorer].render(**changes)[1].caption


def test_sift_is_lost_on_the_high_notes_because_it_cancels_the_harmonic(lesson):
    found, truth = evaluation.score(lesson.sift, lesson.hissy), lesson.woman.reference
    assert (found.ge, found.vde) == about(30, 33)
    high = truth.voiced & (truth.f0 > 270)
    assert evaluation.align(lesson.sift, truth).voiced[high].mean() < 0.3
    frames = dsp.frame(dsp.prepare(lesson.hissy.samples, 16000, 2000), 64, 1)
    filters = dsp.lpc(frames[np.rint(truth.times[high] * 2000).astype(int)], 4)
    dips = np.abs(np.fft.rfft(filters, 2000)).argmin(axis=1)
    assert np.median(np.abs(dips / truth.f0[high] - 1)) < 0.05


def test_the_frames_f0_and_the_ratios_of_step_2(lesson):
    truth = lesson.woman.reference
    for time, f0 in ((0.30, lesson.F0), (2.92, lesson.LATE_F0)):
        assert truth.f0[np.abs(truth.times - time).argmin()] == approx(f0, abs=3)
    assert lesson.spectrum == approx(harmonic.fft_spectrum(lesson.frame))
    bins = [round(f / BIN_HZ) for f in (168, 198, 252)]
    assert lesson.sharpness[bins] == approx([0.95, 0.67, 0.73], abs=0.005)


def test_each_measure_has_its_octave_error_and_the_product_neither(lesson):
    half, true, double = lesson.R_E[lesson.at]
    assert half == approx(true) == lesson.R_E.max()
    assert (true, double) == approx((0.851, 0.45), abs=0.005)
    assert lesson.candidates[lesson.R_I.argmax()] == 336
    assert lesson.candidates[lesson.R_P.argmax()] == 168
    assert lesson.R_P[lesson.at] == approx([0.787, 0.806, 0.430], abs=0.001)


def test_the_comb_explorers_answers(lesson):
    assert "highest at 84 Hz" in caption(lesson, 0, theta=0.0)
    assert "0 everywhere" in caption(lesson, 0, inner_hz=20)
    wide = harmonic.pitch_measure(lesson.spectrum, lesson.candidates, Settings(inner_hz=77.0))
    assert lesson.candidates[wide.argmax()] < 70 and wide.max() > 1.15
    with pytest.raises(InputError, match="narrower"):
        caption(lesson, 0, inner_hz=100)


def test_the_widths_are_the_papers(lesson):
    assert (lesson.widths.inner_hz / BIN_HZ, lesson.widths.outer_hz / BIN_HZ) == (7, 10)
    thresholds = [harmonic.choose_threshold(lesson.widths, a) for a in (95, 118)]
    assert thresholds == approx([0.85, 0.8], abs=0.005)


def test_the_tracking_steps(lesson):
    analysis, track = lesson.analysis, lesson.fft_track
    assert (track.f0 == analysis.track.f0).all() and (track.voiced == analysis.track.voiced).all()
    found = evaluation.score(track, lesson.hissy)
    assert (found.ge, found.vde) == about(12, 11)
    truth = lesson.woman.reference
    nearest = np.abs(track.times[:, None] - truth.times).argmin(axis=1)
    assert np.mean(analysis.sharpness[~truth.voiced[nearest]] < 0.8) > 0.7
    mended = track.f0 != analysis.refined
    assert np.median(track.f0[mended] / analysis.refined[mended]) == 2
    gap = ~track.voiced & (np.abs(track.times - 1.5) < 0.04)
    assert np.any(np.abs(analysis.refined[gap] / truth.f0[nearest][gap] - 1 / 3) < 0.03)


def test_the_tracking_explorers_answers(lesson):
    def found(theta, frames):
        settings = Settings(voicing_threshold=theta, contour_frames=frames)
        return evaluation.score(lesson.follow(lesson.analysis, settings), lesson.hissy)

    assert found(0.5, 8).vde == found(0.8, 8).vde
    assert (found(0.8, 1).vde, found(0.5, 1).vde) == about(8, 25)
    assert found(0.8, 1).uv_v > found(0.8, 8).uv_v
    assert lesson.follow(lesson.analysis, Settings(voicing_threshold=0.95)).voiced.mean() < 0.1


def test_the_first_atoms_are_harmonics_and_far_empties_the_gaps(lesson):
    multiples = lesson.atoms.frequencies / 252
    assert multiples[:5] == approx([1, 2, 4, 3, 5], abs=0.05)
    assert np.sum(np.abs(multiples - np.rint(multiples)) > 0.2) == 2

    def distinct_in_gaps(power):
        teeth = harmonic.harmonic_bins(126, len(power))[::2]
        inner, outer = (harmonic.window_energy(power, n * BIN_HZ)[teeth] for n in (7, 10))
        return (126 + 252 * np.flatnonzero((inner >= 0.85 * outer) & (outer > 0))).tolist()

    assert distinct_in_gaps(lesson.by_fft) == [378, 630, 1134]
    assert distinct_in_gaps(lesson.by_far) == []
    assert lesson.on_fft[0] > lesson.on_fft[1] and lesson.on_far[0] < lesson.on_far[1]


def test_the_atom_explorers_answers(lesson):
    def far(**changes):
        return caption(lesson, 2, **changes).split("FAR")[1]

    assert lesson.atoms.frequencies[-1] == approx(78, abs=1)
    assert "highest at 84 Hz" in far() and "guess is 252 Hz" in far()
    assert "guess is 252 Hz" in far(count=4)
    assert "highest at 126 Hz" in far(count=40)
    assert "0 everywhere" in far(sigma_ms=4.5)


def test_the_fast_search_saves_multiplications_but_not_time(lesson):
    assert lesson.k == harmonic.full_search(lesson.windowed)[0]
    assert (lesson.counts["all three"], lesson.counts["FFT of 2048"]) == (4348, 10240)
    assert scores(lesson.hissy, search="full").ge == approx(scores(lesson.hissy).ge, abs=1)
    for condition in ("clean", "white0"):
        stored = {r["quantity"]: r["ours"] for r in lesson.searches.where(condition=condition)}
        assert 3.5 < stored["another bin, %"] < 5.5
        assert stored["coarse-to-fine, µs"] > stored["full, µs"]


def test_white_noise_is_the_kindest_and_far_wins_in_every_noise(lesson):
    heard = [speech.add_noise(lesson.woman, k, 0) for k in ("white", "vehicle", "pink", "babble")]
    far = tuple(scores(recording).ge for recording in heard)
    assert far == about(8, 22, 33, 49)
    assert all(scores(r, "harmonic-fft").ge > ge for r, ge in zip(heard, far, strict=True))
    man = speech.add_noise(speech.example("man-1"), "white", 0)
    assert (scores(man).ge, scores(man, "harmonic-fft").ge) == about(4, 4)


def test_the_failures_are_silences(lesson):
    creak, babble, phone = (evaluation.score(lesson.broken[n], r) for n, r in lesson.hard.items())
    assert not next(iter(lesson.broken.values())).voiced.any()
    assert babble.v_uv > 50 * babble.voiced_frames / babble.frames
    for found in (creak, babble, phone):
        assert found.v_uv > 0.9 * found.ffe
    man = speech.example("man-2")
    longer = scores(speech.telephone(man), window_ms=40, sigma_ms=11)
    assert (scores(man).ge, phone.ge, longer.ge) == about(1, 25, 9)


def test_the_verdict(lesson):
    assert all(np.argmin(row) == lesson.methods.index("acf") for row in lesson.gec.values())
    men, women = (evaluation.stored(f"liu-table-{n}").where(measure="gec") for n in (1, 2))
    gains = []
    for table, expected in ((men, 10.5), (women, 10.3)):
        noisy = {row["method"]: row["ours"] for row in table.where(condition="white0")}
        clean = {row["method"]: row["ours"] for row in table.where(condition="clean")}
        assert noisy["harmonic-far"] == min(noisy.values()) == approx(expected, abs=0.05)
        assert clean["rapt"] < clean["harmonic-far"]
        gains.append(noisy["harmonic-fft"] - noisy["harmonic-far"])
    assert gains[1] > gains[0]
    assert clean["cepstrum"] < clean["harmonic-far"]
    assert noisy["cepstrum"] < noisy["harmonic-far, literal"]


def test_what_the_exercises_show(lesson):
    clean, noisy = (np.array(row[1:]) for row in lesson.ratios)
    assert (1 + np.flatnonzero((clean >= 0.85) & (noisy < 0.85))).tolist() == [6, 9, 10]
    truth = lesson.woman.reference
    ratio = np.array(lesson.my_f0) / truth.f0[truth.voiced]
    assert np.sum(ratio < 0.8) > 5 * np.sum(ratio > 1.2)
    assert np.any(np.abs(ratio - 0.5) < 0.02)
    without, whole = (
        evaluation.score(track, lesson.hissy) for track in (lesson.short_track, lesson.fft_track)
    )
    assert whole.ge < without.ge and whole.vde < without.vde


def test_one_distinct_speck_in_a_gap_defeats_appendix_c():
    spectrum = np.zeros(257)
    spectrum[[32, 64, 96]], spectrum[48] = 1, 0.01
    half, true = harmonic.pitch_measure(spectrum, [125, 250])
    assert half > true


def test_the_magnitude_is_a_worse_reading_than_the_power(lesson):
    truth = lesson.woman.reference
    frames = np.array([draw.frame_at(lesson.hissy, time) for time in truth.times[truth.voiced]])
    guesses = (harmonic.detect_pitch(harmonic.fft_spectrum(frames) ** p)[0] for p in (0.5, 1, 2))
    wrong = [np.mean(np.abs(guess / truth.f0[truth.voiced] - 1) > 0.2) for guess in guesses]
    assert wrong[0] > wrong[1] > wrong[2]


def test_the_frame_explorers_survive_silence(lesson):
    silence = pitchedu.Recording(np.zeros(8000), 16000)
    for explorer in (0, 2):
        assert "0 everywhere" in caption(lesson, explorer, voice=silence)


def test_explorers(lesson):
    lesson.drive_explorers()
