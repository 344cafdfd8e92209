import numpy as np
import pytest

from pitchedu import InputError, Recording, Reference, Track


def test_a_reference_reads_zero_as_unvoiced_and_negative_as_uncertain():
    reference = Reference.from_f0([0, 1, 2, 3], [100, 0, np.nan, -1], "file")
    assert reference.voiced.tolist() == [True, False, False, False]
    assert reference.known.tolist() == [True, True, True, False]
    assert np.isnan(reference.f0[1:]).all()


def test_an_excerpt_restarts_the_clock_of_samples_reference_and_closures():
    reference = Reference.from_f0([0, 1, 2, 3], [90, 91, 92, 93], "exact", np.array([0.5, 1.5]))
    part = Recording(np.arange(40), 10, "ramp", reference).excerpt(1, 3)
    assert (part.samples[0], part.duration) == (10, 2)
    assert (part.reference.times.tolist(), part.reference.f0.tolist()) == ([0, 1], [91, 92])
    assert part.reference.closures.tolist() == [0.5]
    with pytest.raises(InputError, match=r"from 0 to 2\.00 s"):
        part.excerpt(5, 6)


@pytest.mark.parametrize(("times", "words"), [([0, 1, 2], "one length"), ([1, 0], "rising")])
def test_a_malformed_track_is_refused(times, words):
    with pytest.raises(InputError, match=words):
        Track(times, [100, 100], [True, True])
