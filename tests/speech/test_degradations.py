import numpy as np
import pytest
from scipy import signal

from pitchedu import InputError, Recording, speech

VOWEL = speech.vowel(duration=4)


def noise(kind, recording=VOWEL, snr_db=0, seed=0):
    return speech.add_noise(recording, kind, snr_db, seed=seed).samples - recording.samples


@pytest.mark.parametrize("kind", speech.NOISES)
@pytest.mark.parametrize(("rate", "length"), [(8000, 50), (16000, 9000), (8000, 400_000)])
def test_snr_and_seed(kind, rate, length):
    recording = Recording(np.resize(VOWEL.samples, length), rate)
    added = noise(kind, recording, -5)
    assert 20 * np.log10(recording.samples.std() / added.std()) == pytest.approx(-5)
    assert np.array_equal(added, noise(kind, recording, -5))
    assert not np.allclose(added, noise(kind, recording, -5, seed=1))


@pytest.mark.parametrize(("kind", "slope"), [("white", 0), ("pink", -3), ("vehicle", -11.3)])
def test_decibels_an_octave(kind, slope):
    hz, power = signal.welch(noise(kind), 16000, nperseg=2048)
    band = (hz > 150) & (hz < 600)
    fitted = np.polyfit(np.log2(hz[band]), 10 * np.log10(power[band]), 1)[0]
    assert fitted == pytest.approx(slope, abs=0.7)


def test_babble_is_a_steady_crowd_with_the_spectrum_of_speech():
    babble = noise("babble")
    levels = 20 * np.log10(babble.reshape(-1, 3200).std(axis=1))
    assert np.ptp(levels) < 6
    hz, power = signal.welch(babble, 16000)
    assert power[(hz > 80) & (hz < 1000)].sum() > 0.7 * power.sum()


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
def test_the_telephone_has_the_irs_response_and_no_delay(rate):
    click = signal.unit_impulse(rate, "mid")
    response = np.fft.rfft(np.fft.ifftshift(speech.telephone(Recording(click, rate)).samples))
    assert np.abs(response.imag).max() < 1e-9
    gains = 20 * np.log10(response.real[[160, 200, 300, 1000, 2500, 3500]])
    assert gains == pytest.approx([-22.5, -15.8, -8.2, 0, 4.9, -3.6], abs=1)


def test_conditions():
    assert speech.degrade(VOWEL, "clean") is VOWEL
    both = speech.degrade(VOWEL, "phone+pink-2.5", seed=4)
    by_hand = speech.add_noise(speech.telephone(VOWEL), "pink", -2.5, seed=4)
    assert np.array_equal(both.samples, by_hand.samples)
    assert both.reference is VOWEL.reference


def test_silence_and_a_single_sample():
    for samples in (np.zeros(100), np.zeros(1)):
        spoiled = speech.degrade(Recording(samples, 16000), "phone+pink0+babble0")
        assert np.array_equal(spoiled.samples, samples)


def test_bad_arguments():
    for condition in ("white", "brown0", "", "phone+", "white10dB", None):
        with pytest.raises(InputError, match="Unknown condition"):
            speech.degrade(VOWEL, condition)
    with pytest.raises(InputError, match="snr_db"):
        speech.add_noise(VOWEL, "white", np.nan)
    with pytest.raises(InputError, match="Expected a Recording"):
        speech.add_noise(VOWEL.samples, "white", 0)
