import math

import mir_eval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchedu import InputError, Recording, Reference, Track
from pitchedu.evaluation import (
    ERROR_KINDS,
    MEASURES,
    align,
    best_shift,
    classify,
    pool,
    score,
    score_epochs,
)

NAN = math.nan

# Eleven frames worked by hand: reference, guess, voicing decision, and the kind of error.
WORKED = [
    (100, 102, True, "correct"),
    (100, 96, True, "correct"),
    (100, 115, True, "correct"),  # gross for Funaki (15 %) and for Liu (1.3 ms)
    (100, 200, True, "octave up"),
    (200, 100, True, "octave down"),
    (200, 260, True, "other gross"),
    (200, 200, False, "missed voicing"),  # a right guess all the same
    (200, NAN, False, "missed voicing"),
    (0, 150, True, "false voicing"),
    (0, 150, False, "correct"),
    (-1, 400, True, "unknown"),
]
TIMES = 0.1 + 0.05 * np.arange(len(WORKED))
TRUE, GUESS, SAID, KINDS = zip(*WORKED, strict=True)
REFERENCE, TRACK = Reference.from_f0(TIMES, TRUE, "exact"), Track(TIMES, GUESS, SAID)
PERIODS = [1000 / 102 - 10, 1000 / 96 - 10]
EXPECTED = {
    "ge": 100 * 4 / 8,
    "ffe": 100 * 6 / 10,
    "vde": 100 * 3 / 10,
    "octave_up": 100 / 8,
    "octave_down": 100 / 8,
    "mean_hz": (2 + 4 + 15 + 0) / 4,
    "sd_hz": np.std([2, 4, 15, 0]),
    "fine_cents": 1200 * np.log2(1.02 / 0.96 * 1.15) / 4,
    "weighted_gpe": 100 * (0.02 + 0.04 + 0.15 + 1 + 0.5 * (0.5 + 0.3 + 1 + 1)) / 8,
    "v_uv": 100 * 2 / 10,
    "uv_v": 100 * 1 / 10,
    "gec": 100 * 6 / 10,
    "fpeav_ms": np.mean(PERIODS),
    "fpesd_ms": np.std(PERIODS),
    "gpe10": 100 * 5 / 8,
    "fpe_hz": np.std([2, -4, 0]),
}


def random_pair(seed, frames=200):
    rng = np.random.default_rng(seed)
    times = 0.01 * np.arange(frames)
    true = rng.uniform(80, 300, frames)
    guess = (
        true * rng.choice([1, 1, 1, 1.1, 0.87, 2, 0.5, 3], frames) * rng.normal(1, 0.005, frames)
    )
    reference = Reference.from_f0(times, true * (rng.random(frames) < 0.6), "exact")
    return Track(times, guess, rng.random(frames) < 0.7), reference


@pytest.mark.parametrize("measure", MEASURES)
def test_each_measure_on_the_worked_case(measure):
    samples = np.where(np.arange(8000) / 8000 < 0.275, 1.0, 0.5)  # the 200 Hz frames are softer
    scores = score(TRACK, Recording(samples, 8000, reference=REFERENCE))
    assert scores[measure] == pytest.approx(EXPECTED[measure])


def test_kinds_on_the_worked_case():
    assert tuple(classify(TRACK, REFERENCE)) == KINDS
    assert list(classify(TRACK, REFERENCE, voicing=False)[6:9]) == [
        "correct",
        "other gross",
        "correct",
    ]


def test_thresholds_fall_where_the_papers_put_them():
    reference = Reference.from_f0([0, 1, 2], [100, 100, 100], "exact")
    scores = score(Track([0, 1, 2], [110, 120, 120.01], [True] * 3), reference)
    assert (scores.ge, scores.gpe10) == pytest.approx((100 / 3, 100))


def test_the_weighted_error_needs_the_recording():
    assert math.isnan(score(TRACK, REFERENCE).weighted_gpe)


@given(st.integers(0, 10**6))
def test_agreement_with_mir_eval(seed):
    track, reference = random_pair(seed)
    scores, melody = score(track, reference), mir_eval.melody
    true, said = reference.voiced.astype(float), track.voiced.astype(float)
    cents = true, melody.hz2cents(np.nan_to_num(reference.f0)), said, melody.hz2cents(track.f0)
    # No guess lies near the threshold, where mir_eval's cents and our percentages differ.
    assert scores.ge == pytest.approx(100 - 100 * melody.raw_pitch_accuracy(*cents, 330))
    assert scores.ffe == pytest.approx(100 - 100 * melody.overall_accuracy(*cents, 330))
    chroma = melody.raw_chroma_accuracy(*cents, 330) - melody.raw_pitch_accuracy(*cents, 330)
    assert scores.octave_up + scores.octave_down == pytest.approx(100 * chroma)
    recall, false_alarm = melody.voicing_measures(true, said)
    assert scores.v_uv == pytest.approx(100 * (1 - recall) * true.mean())
    assert scores.uv_v == pytest.approx(100 * false_alarm * (1 - true.mean()))


@given(st.integers(0, 10**6))
def test_kinds_add_up_to_ffe_and_to_ge(seed):
    pair = random_pair(seed)
    assert 100 * np.isin(classify(*pair), ERROR_KINDS).mean() == pytest.approx(score(*pair).ffe)
    gross = np.isin(classify(*pair, voicing=False), ERROR_KINDS).sum()
    assert 100 * gross / pair[1].voiced.sum() == pytest.approx(score(*pair).ge)


@given(st.integers(0, 10**6), st.integers(0, 200))
def test_pooling_two_parts_equals_scoring_the_whole(seed, cut):
    track, whole = random_pair(seed)
    first, second = (
        score(track, Reference.from_f0(whole.times[part], whole.f0[part], "exact"))
        for part in (slice(cut), slice(cut, None))
    )
    assert (first + second).as_dict() == pytest.approx(score(track, whole).as_dict(), nan_ok=True)


def test_a_measure_without_frames_is_nan():
    scores = score(TRACK, Reference.from_f0(TIMES, np.zeros(len(TIMES)), "exact"))
    assert math.isnan(scores.ge) and scores.ffe == pytest.approx(100 * 8 / 11)
    assert all(math.isnan(value) for value in pool([]).as_dict().values())


@pytest.mark.parametrize("value", [0.0, -100.0, math.inf, NAN])
def test_an_impossible_guess_is_a_gross_error(value):
    scores = score(Track(TIMES, np.full(len(TIMES), value), SAID), REFERENCE)
    assert scores.ge == scores.gpe10 == 100


def test_an_empty_track_misses_everything():
    scores = score(Track([], [], []), REFERENCE)
    assert (scores.ge, scores.ffe) == (100, 80)


def test_alignment_takes_the_nearest_frame_and_the_earlier_of_two():
    track = Track([0.01, 0.02, 0.03], [100, 200, 300], [True, False, True])
    times = [0, 0.0145, 0.015, 0.016, 0.025, 0.5]
    exact = align(track, Reference.from_f0(times, np.ones(6), "exact"))
    assert list(exact.f0) == [100, 100, 100, 200, 200, 300]
    assert list(exact.voiced) == [True, True, True, False, False, True]
    assert list(exact.times) == times
    late = align(track, Reference.from_f0(times, np.ones(6), "laryngograph"))
    assert list(late.f0) == [100, 200, 200, 200, 300, 300]


def test_the_best_shift_undoes_a_lag():
    times, f0 = 0.001 * np.arange(500), np.random.default_rng(0).uniform(80, 400, 500)
    track = Track(times + 0.007, f0, f0 > 0)
    shift, scores = best_shift([track], [Reference.from_f0(times, f0, "exact")])
    assert (shift, scores.ge) == (0.007, 0)


def test_epochs_worked_by_hand():
    closures = [0.10, 0.11, 0.12, 0.13, 0.14, 0.15, 0.30, 0.31]  # four whole cycles
    scores = score_epochs([0.0, 0.111, 0.128, 0.133, 0.137, 0.2, 0.3], closures)
    assert list(scores.counts) == [1, 0, 2, 1]
    assert (scores.identified, scores.missed, scores.false_alarms) == (50, 25, 25)
    assert (scores.timing_ms, scores.bias_ms) == pytest.approx((2, -1))
    assert sum([scores, score_epochs(closures, closures)]).identified == 75
    assert math.isnan(score_epochs([], []).identified)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: score(TRACK, None), "needs a Reference"),
        (lambda: score(TRACK, TRACK), "Reference.from_f0"),
        (lambda: score(TRACK, Recording(np.ones(9), 8000, "mine")), "mine has no reference"),
        (lambda: score(TRACK.f0, REFERENCE), "Only a Track"),
        (lambda: score(TRACK, REFERENCE, shift=5), "shift"),
        (lambda: score(TRACK, REFERENCE)["gpe"], "gpe10"),
        (lambda: best_shift([TRACK], []), "one for each"),
        (lambda: score_epochs([0.1], REFERENCE), "no glottal closures"),
        (lambda: score_epochs([NAN], [0.1]), "finite times"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(InputError, match=words):
        call()
