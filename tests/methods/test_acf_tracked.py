from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchedu.methods import acf_tracked

RATE = 16000


def voice(f0, seconds=0.5):
    phase = 2 * np.pi * f0 * np.arange(round(seconds * RATE)) / RATE
    return sum(np.cos(k * phase) / k for k in range(1, 6))


@given(st.integers(0, 1000), st.integers(1, 100))
def test_mismatch_is_the_cosine_distance_of_the_overlap(seed, lag):
    frame = np.random.default_rng(seed).standard_normal(256)
    frame -= frame.mean()
    head, tail = frame[:-lag], frame[lag:]
    expected = 1 - head @ tail / np.linalg.norm(head) / np.linalg.norm(tail)
    assert acf_tracked.mismatch(frame, 100)[lag] == pytest.approx(expected)


@pytest.mark.parametrize("frame", [0, 3, 7])
def test_looking_ahead_finds_the_cheapest_path(frame):
    errors = np.random.default_rng(0).random((10, 30))

    def reachable(a, b):
        return int(0.9 * a) <= b <= int(1.1 * a) + 1

    cheapest = min(
        errors[frame, 20] + errors[frame + 1, b] + errors[frame + 2, c]
        for b, c in product(range(30), repeat=2)
        if reachable(20, b) and reachable(b, c)
    )
    assert acf_tracked.look_ahead(errors, 0.1)[frame, 20] == pytest.approx(cheapest / 3)


def test_a_submultiple_wins_only_within_the_margin():
    costs = np.ones(130)
    costs[[120, 60, 40]] = 0.1, 0.15, 0.3
    found = [acf_tracked.check_submultiples(costs, 120, 16, m) for m in (0.01, 0.1, 0.3)]
    assert found == [120, 60, 40]


@pytest.mark.parametrize("frame", [0, 4, 511, 512])
def test_tracking_ignores_a_one_frame_impostor(frame):
    errors = np.ones((520, 136))
    errors[:, 70] = 0.2
    errors[frame, 110] = 0.0
    assert acf_tracked.track_periods(errors).tolist() == [70] * 520


@pytest.mark.parametrize("f0", [65, 100, 173, 290, 470])
def test_steady_voices_across_the_range(f0):
    track = acf_tracked.analyze(voice(f0), RATE).track
    assert track.voiced[4:-4].all()
    np.testing.assert_allclose(track.f0[4:-4], f0, rtol=0.005)


def test_without_the_submultiple_check_a_faint_subharmonic_halves_f0():
    samples = voice(200) + 0.1 * np.cos(2 * np.pi * 100 * np.arange(RATE // 2) / RATE)
    for check, expected in [(False, 100), (True, 200)]:
        settings = acf_tracked.Settings(submultiple_check=check)
        track = acf_tracked.analyze(samples, RATE, settings).track
        assert np.median(track.f0) == pytest.approx(expected, rel=0.01)


@given(st.integers(1, 400))
def test_any_short_input_gives_a_track(length):
    noise = np.random.default_rng(length).standard_normal(length)
    assert len(acf_tracked.analyze(noise, RATE).track) >= 1
