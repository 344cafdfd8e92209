import math
import shutil

import numpy as np
import pytest
from scipy import stats

from pitchedu import InputError, Recording, Reference, Track, evaluation, speech
from pitchedu.evaluation import _cache, as_heard, compare, evaluate
from pitchedu.evaluation.replication import men_and_women

TIMES = np.arange(100) / 100
HARD = [0, 5, 10, 20, 30, 40, 50, 60, 2, 8, 15, 25]  # frames that go wrong in each recording


def recording(number, f0=100.0, name=None):
    reference = Reference.from_f0(TIMES, np.full(100, f0), "exact")
    return Recording(np.full(1000, float(number)), 1000, name or f"take {number}", reference)


RECORDINGS = [recording(number) for number in range(len(HARD))]


def erring(counts):
    """A method that is an octave up in so many frames of each recording."""

    def method(samples, rate):
        wrong = np.arange(100) < counts[round(samples[0])]
        return Track(TIMES, np.where(wrong, 200, 100), np.ones(100))

    return method


@pytest.fixture(scope="module")
def board():
    counts = {"behind": np.add(HARD, 2), "best": HARD, "erratic": np.add(HARD[::-1], 3)}
    return compare({name: erring(each) for name, each in counts.items()}, RECORDINGS)


def test_the_interval_is_scipys_bootstrap_over_recordings(board):
    expected = stats.bootstrap((HARD,), np.mean, method="percentile", random_state=1)
    assert board.scores("best").ge == pytest.approx(np.mean(HARD))
    assert board.interval("best") == pytest.approx(expected.confidence_interval, abs=0.8)


def test_differences_are_paired(board):
    assert board.interval("behind", minus="best") == pytest.approx((2, 2))
    table = board.leaderboard()
    assert table.column("method") == ["best", "behind", "erratic"]
    assert table.value("low", method="behind") < table.value("high", method="best")
    assert table.column("verdict") == [
        "first",
        "behind all those above",
        "too close to call against best",
    ]


def test_one_recording_gives_no_interval_and_no_clear_winner(board):
    alone = board.only(["take 2"])
    assert alone.scores("best").ge == 10 and math.isnan(alone.interval("best")[0])
    assert alone.leaderboard().value("verdict", method="behind").startswith("too close")


def test_a_function_joins_a_comparison(board):
    joined = board | compare({"perfect": erring([0] * 12)}, RECORDINGS)
    assert joined.leaderboard().column("method")[0] == "perfect"
    with pytest.raises(InputError, match="different recordings"):
        board | compare(erring(HARD), RECORDINGS[:3])


def test_progress_counts_every_track():
    seen = []
    compare(erring(HARD), RECORDINGS[:2], ["clean", "white0"], progress=lambda *n: seen.append(n))
    assert seen == [(1, 4), (2, 4), (3, 4), (4, 4)]


def test_a_function_cannot_spoil_the_recording():
    def vandal(samples, rate):
        samples[:] = 0
        return Track([], [], [])

    assert evaluate(vandal, RECORDINGS[3]).ge == 100 and RECORDINGS[3].samples[0] == 3


def test_noise_goes_with_the_recordings_name():
    vowel = speech.vowel(duration=0.2)
    a, again, b = (as_heard(Recording(vowel.samples, vowel.rate, n), "white0") for n in "aab")
    assert np.array_equal(a.samples, again.samples)
    assert abs(np.corrcoef(a.samples - vowel.samples, b.samples - vowel.samples)[0, 1]) < 0.1


def test_workers_give_the_results_of_one_process():
    vowels = [speech.vowel(f0, duration=0.3) for f0 in (110, 220)]
    together = compare(["acf", "amdf"], vowels, ["clean", "white-5"], jobs=2)
    for method, condition in together.trials:
        assert together.scores(method, condition) == evaluate(method, vowels, condition)


def test_the_cache_key_follows_the_code_that_a_method_uses(tmp_path, monkeypatch):
    copy = tmp_path / "pitchedu"
    shutil.copytree(_cache._PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__", "_bundled"))
    monkeypatch.setattr(_cache, "_PACKAGE", copy)

    def changed_by(file, method="acf"):
        before = _cache.method_key(method, {})
        with (copy / file).open("a") as source:
            source.write("\nCHANGED = True\n")
        return _cache.method_key(method, {}) != before

    assert changed_by("methods/acf.py") and changed_by("dsp/correlation.py")
    assert not changed_by("methods/amdf.py")
    assert changed_by("methods/fusion/weights.json", "fusion")


def test_men_and_women_go_by_name_and_then_by_pitch():
    voices = [("rl001", 190), ("f1nw0000", 150), ("low", 110), ("high", 220)]
    groups = men_and_women([recording(0, f0, name) for name, f0 in voices])
    assert {group: [r.name for r in members] for group, members in groups.items()} == {
        "men": ["rl001", "low"],
        "women": ["f1nw0000", "high"],
    }


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: evaluate(lambda samples, rate: samples, RECORDINGS), "not a Track"),
        (lambda: evaluate("acf", []), "one or more Recordings"),
        (lambda: evaluate("acf", "man-1"), "one or more Recordings"),
        (lambda: compare([erring(HARD), erring(HARD)], RECORDINGS), "different names"),
        (lambda: compare([], RECORDINGS), "one or more methods"),
        (lambda: compare("acf", RECORDINGS, []), "Unknown condition"),
        (lambda: compare("acf", RECORDINGS, order=3), "Unknown acf setting"),
        (lambda: compare("acf", RECORDINGS), "take 0: acf cannot run"),
        (lambda: evaluation.stored("nothing"), "Unknown stored table"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(InputError, match=words):
        call()
