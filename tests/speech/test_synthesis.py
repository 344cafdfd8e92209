import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from pitchedu import InputError, estimate, speech

STEADY = {"jitter": 0, "shimmer": 0, "breath": 0}


def test_a_period_between_samples_is_exact():
    vowel = speech.vowel(123, duration=2, **STEADY)
    assert np.diff(vowel.reference.closures) == pytest.approx(1 / 123, rel=1e-9)
    power = np.abs(np.fft.rfft(vowel.samples[8000:24000]))[:7000] ** 2  # bins of 1 Hz
    assert power[::123].sum() > (1 - 1e-5) * power.sum()


def test_a_glide_has_the_closures_of_its_integral():
    reference = speech.vowel([100, 300], **STEADY).reference
    assert reference.voiced.all()
    assert reference.f0 == pytest.approx(100 + 200 * reference.times, rel=1e-3)
    cycles = 100 * reference.closures + 100 * reference.closures**2
    assert np.diff(cycles) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("voice", speech.VOICES)
def test_each_closure_is_the_negative_peak_of_the_source(voice):
    made = speech.synthesize("a", duration=0.3, voice=voice, breath=0)
    fine = signal.resample_poly(made.source, 8, 1)
    peaks, _ = signal.find_peaks(-fine, height=-0.4 * fine.min(), distance=200)
    closures = made.recording.reference.closures
    assert peaks[:15] / 128000 == pytest.approx(closures[:15], abs=1e-4)
    assert -made.source.min() > 1.5 * made.source.max()
    assert np.mean(made.flow[-1600:] < 0.02) > 0.15  # the closed phase


def test_the_sound_is_the_source_times_the_tract():
    made = speech.synthesize("i _", 100, voice="woman", **STEADY)
    steady = speech.synthesize("i", 100, duration=1, voice="woman", **STEADY)
    sound, source = (
        np.fft.rfft(x[-1600:])[10:700:10] for x in (steady.recording.samples, steady.source)
    )
    assert sound == pytest.approx(
        source * steady.tract_response(np.arange(100, 7000, 100)), rel=1e-3
    )
    assert made.tract_response(0, time=0.2) == pytest.approx(1)


def test_formants_move():
    made = speech.synthesize("a i", duration=1)
    hz = np.arange(200, 2600)
    for time, expected in ((0.2, [730, 1090]), (0.8, [280, 2250])):
        peaks, _ = signal.find_peaks(np.abs(made.tract_response(hz, time=time)))
        assert hz[peaks[:2]] == pytest.approx(expected, abs=15)


def test_jitter_shimmer_breath_and_alternation_have_the_stated_size():
    def made(**amounts):
        return speech.synthesize("a", 100, duration=5, **STEADY | amounts)

    periods = np.diff(made(jitter=0.03).recording.reference.closures)
    assert periods.std() / periods.mean() == pytest.approx(0.03, rel=0.1)
    depths = made(shimmer=0.1).source.reshape(-1, 160).min(axis=1)
    assert depths.std() / -depths.mean() == pytest.approx(0.1, rel=0.1)
    cycles = made(breath=0.2).source.reshape(-1, 160)
    pulse = cycles.mean(axis=0)
    assert (cycles - pulse).std() / pulse.std() == pytest.approx(0.2, rel=0.05)
    periods = np.diff(made(alternation=0.1).recording.reference.closures)
    assert periods[:4] == pytest.approx([0.009, 0.011, 0.009, 0.011])


def test_hiss_and_pauses_are_unvoiced():
    sound = speech.synthesize("a:2 s:2 _:2").recording
    vowel, hiss, pause = (sound.excerpt(*span) for span in ((0, 0.2), (0.26, 0.42), (0.5, 0.84)))
    assert vowel.reference.voiced.all()
    assert not hiss.reference.voiced.any()
    assert sound.reference.closures.max() < 0.22
    power = np.abs(np.fft.rfft(hiss.samples)) ** 2
    assert power[np.fft.rfftfreq(len(hiss.samples), 1 / 16000) > 3000].sum() > 0.9 * power.sum()
    assert np.abs(pause.samples).max() < 1e-6


def test_a_ringing_formant_fools_autocorrelation_as_in_real_speech():
    def heard(**amounts):
        made = speech.synthesize("o", 80, duration=1, voice="creak", **amounts)
        return np.median(estimate(made.recording.samples, 16000, "acf", fmax=600).f0)

    assert heard(alternation=0, jitter=0) == pytest.approx(80, rel=0.01)
    assert heard() == pytest.approx(500, rel=0.1)  # the first formant of "o"


@given(
    st.lists(
        st.sampled_from(["a", "i", "m", "z", "s", "t", "b", "h", "_"]), min_size=1, max_size=5
    ),
    st.lists(st.floats(20, 2000), min_size=1, max_size=3),
    st.floats(0.01, 0.3),
    st.sampled_from(speech.VOICES),
    st.sampled_from([STEADY, {"jitter": 0.2, "shimmer": 0.5, "breath": 2, "alternation": 0.25}]),
)
def test_anything_allowed_gives_a_repeatable_bounded_sound(phones, f0, duration, voice, amounts):
    one, two = (
        speech.synthesize(" ".join(phones), f0, duration=duration, voice=voice, **amounts).recording
        for _ in range(2)
    )
    assert np.array_equal(one.samples, two.samples)
    assert one.duration == pytest.approx(duration, abs=1e-4)
    assert np.abs(one.samples).max() <= 0.5 + 1e-12
    assert (np.diff(one.reference.closures) > 0).all()


@pytest.mark.parametrize(
    "bad",
    [{"f0": 0}, {"f0": []}, {"f0": "low"}, {"f0": [100, np.nan]}, {"vowel": "s"}, {"vowel": ""},
     {"duration": -1}, {"voice": "robot"}, {"jitter": 1}, {"breath": -1}, {"seed": -1}],
)  # fmt: skip
def test_bad_arguments(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        speech.vowel(**bad)


@pytest.mark.parametrize("phones", ["", "hello", "a:long", "a:0", None])
def test_bad_phones(phones):
    with pytest.raises(InputError, match=r"phone|length"):
        speech.synthesize(phones)
