import numpy as np
import pytest

from pitchedu import InputError, estimate, speech
from pitchedu.resources import DATA


@pytest.mark.parametrize("name", speech.EXAMPLES)
def test_an_example_is_a_sentence_whose_reference_fits_it(name):
    recording = speech.example(name)
    reference = recording.reference
    assert (recording.name, recording.rate) == (name, 16000)
    assert 2 <= recording.duration <= 4
    assert reference.source == ("exact" if name.startswith("synthetic") else "estimate")
    assert (reference.closures is not None) == name.startswith("synthetic")
    assert reference.known.mean() > 0.9
    if "creak" in name:  # It defeats autocorrelation, so count its closures.
        times, f0 = reference.closures[1:], 1 / np.diff(reference.closures)
    else:
        track = estimate(recording.samples, 16000, "acf")
        times, f0 = track.times, track.f0
    ratios = (np.interp(reference.times, times, f0) / reference.f0)[reference.voiced]
    assert np.mean(np.abs(ratios - 1) < 0.2) > 0.8


def test_examples_are_shared_and_cannot_be_changed():
    recording = speech.example("man-1")
    assert speech.example("man-1") is recording
    for array in (recording.samples, recording.reference.f0):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(InputError, match="Did you mean 'man-1'"):
        speech.example("man1")


def test_the_data_is_small_and_credited():
    assert sum(path.stat().st_size for path in DATA.rglob("*")) < 8e6
    credits = (DATA / "README.md").read_text(encoding="utf-8")
    for path in [*DATA.rglob("*.flac"), *DATA.glob("licenses/*")]:
        assert path.stem in credits
