"""The speech that the fusion's weights are fitted to: synthetic and bundled, and degraded."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import fft, signal
from scipy.interpolate import PchipInterpolator

from pitchedu import Recording, Reference, dsp, speech
from pitchedu.speech.phones import parse
from pitchedu.track import Signal

RATE = 16_000
HELD_OUT = ("man-1", "woman-1")  # two speakers left for the lesson to try the result on

_VOWELS = list("aeiou@")
_CONSONANTS = [*"lrwymnvzbdgffss", "sh", *"hppttkk"]
_NOISES = {
    "none": 0.2, "white": 0.13, "pink": 0.07, "vehicle": 0.06,
    "babble": 0.06, "talkers": 0.3, "coloured": 0.13, "hum": 0.05,
}  # fmt: skip


def material(synthetic: int, real: int, seed: int = 0) -> list[Recording]:
    """So many invented sentences and so many variants of real ones, each in its own conditions.

    A few plain tones and noises follow, since people try a tracker on those too.
    """
    rng = np.random.default_rng(seed)
    names = [n for n in speech.EXAMPLES if not n.startswith("synthetic") and n not in HELD_OUT]
    people = [_retuned(rng, speech.example(names[i % len(names)])) for i in range(real)]
    crowd = np.concatenate([_unit(person.samples) for person in people])
    clean = people + [_sentence(rng) for _ in range(synthetic)]
    heard = [_noisy(rng, _transmitted(rng, recording), crowd) for recording in clean]
    signals = [make(rng) for make in (_tone, _tone, _no_voice) for _ in range(synthetic // 8)]
    return heard + signals


def _sentence(rng: Generator) -> Recording:
    """Random syllables, or now and then a held vowel, in a random voice from bass to child."""
    centre = 62 * (460 / 62) ** rng.random()
    voice = "man" if centre < 160 else "woman" if centre < 280 else "child"
    if rng.random() < 0.3:
        voice = "creak" if centre < 110 else str(rng.choice(["man", "woman"]))
    held = rng.random() < 0.1
    phones = _some(rng, _VOWELS, 2, 2, 8) if held else _syllables(rng)
    liveliness = rng.uniform(0.3, 1.5) * (rng.choice([0, 0.3, 1]) if held else 1)

    # The contour has a point every 5 ms: phrases, accents, tremor, and the quick turns of F0
    # where voicing starts and stops.
    segments = parse(" ".join(phones))
    voiced = np.repeat(
        [s.voicing > 0 for s in segments], [round(s.seconds * 200) for s in segments]
    )
    steps = np.arange(len(voiced))
    octaves = sum(
        size * _wander(rng, len(steps), step) for size, step in ((0.25, 120), (0.14, 30), (0.03, 8))
    )
    for edge in np.flatnonzero(np.diff(voiced)):
        octaves += rng.normal(0, 0.16) * np.exp(-np.abs(steps - edge) / rng.uniform(3, 8))
    recording = speech.synthesize(
        " ".join(phones),
        np.clip(centre * 2 ** (liveliness * octaves), 50, 600),
        voice=voice,
        jitter=0.002 + 0.025 * rng.random() ** 2,
        shimmer=rng.uniform(0.02, 0.15),
        breath=0.02 * 15 ** rng.random(),
        alternation=rng.uniform(0, 0.03) * (rng.random() < 0.2),
        seed=_seed(rng),
    ).recording
    stress_db = 4 * liveliness * _wander(rng, len(recording.samples), RATE // 10)
    return replace(recording, samples=recording.samples * _gain(stress_db))


def _tone(rng: Generator) -> Recording:
    """Half a second of a sinusoid, or of a run of harmonics that may lack the lowest."""
    times = np.arange(RATE // 2) / RATE
    f0 = 60 * (500 / 60) ** rng.random() * 2 ** (times * rng.choice([0, 0, -0.5, 0.5]))
    first, count = [(1, 1), (1, 3), (1, 15), (2, 5), (3, 6)][rng.integers(5)]
    phase, decay = 2 * np.pi * np.cumsum(f0) / RATE, rng.uniform(0, 1.5)
    samples = _gain(-rng.uniform(15, 120)) * rng.standard_normal(len(times))
    for k in range(first, first + count):
        samples += np.cos(k * phase + rng.uniform(0, 2 * np.pi)) / (k / first) ** decay
    return Recording(samples, RATE, "tone", Reference.from_f0(times[::160], f0[::160], "exact"))


def _no_voice(rng: Generator) -> Recording:
    samples = _coloured(rng, rng.standard_normal(RATE), rng.uniform(0, 5), rng.uniform(-9, 3))
    reference = Reference.from_f0(np.arange(100) / 100, np.zeros(100), "exact")
    return Recording(samples, RATE, "noise", reference)


def _syllables(rng: Generator) -> list[str]:
    phones = []
    for _ in range(rng.integers(5, 11)):
        phones += _some(rng, _CONSONANTS, rng.choice([1, 1, 2]), 0.7, 1.4)
        phones += _some(rng, _VOWELS, 1, 0.4, 1.7)
        phones += _some(rng, ["_"], int(rng.random() < 0.12), 0.3, 2)
    pause = _some(rng, ["_"], int(rng.random() < 0.85), 0.3, 3.5)
    return pause + phones + pause


def _some(rng: Generator, names: list[str], count: int, least: float, most: float) -> list[str]:
    return [f"{name}:{rng.uniform(least, most):.1f}" for name in rng.choice(names, count)]


def _retuned(rng: Generator, recording: Recording) -> Recording:
    """The recording played faster or slower, which makes another speaker of it, between pauses."""
    old = recording.reference
    assert old is not None
    speed = 0.65 * (1.5 / 0.65) ** rng.random()
    lead, tail = rng.integers(0, round(0.7 * RATE), 2)
    samples = np.pad(dsp.resample(recording.samples, RATE * speed, RATE), (lead, tail))
    times = np.arange(0, len(samples), RATE // 100) / RATE
    nearest = np.interp((times - lead / RATE) * speed, old.times, np.arange(len(old)), -1, -1)
    f0 = np.append(np.where(old.known, old.f0 * speed, -1), 0)[np.rint(nearest).astype(int)]
    return Recording(samples, RATE, recording.name, Reference.from_f0(times, f0, "estimate"))


def _transmitted(rng: Generator, recording: Recording) -> Recording:
    """Through a room, a microphone with its own hiss, and perhaps a line that loses the bass."""
    samples = recording.samples
    if rng.random() < (0.7 if recording.name.startswith("synthetic") else 0.2):
        time = np.arange(RATE // 3) / RATE
        echoes = rng.standard_normal(len(time)) * _gain(-60 * time / rng.uniform(0.08, 0.4))
        echoes *= (time > 0.002) * _gain(-rng.uniform(6, 25)) / np.linalg.norm(echoes)
        samples = samples + signal.oaconvolve(samples, echoes)[: len(samples)]
    samples = _coloured(rng, samples, 4, rng.uniform(-3, 2))
    hiss = _coloured(rng, rng.standard_normal(len(samples)), 5, rng.uniform(-7, 0))
    samples = samples + _gain(-rng.uniform(25, 55)) * hiss
    line = rng.random()
    if line < 0.15:
        cutoff = rng.uniform(100, 400)
        high_pass = signal.butter(rng.integers(2, 6), cutoff, "high", fs=RATE, output="sos")
        samples = signal.sosfilt(high_pass, samples)
    recording = replace(recording, samples=samples)
    return speech.telephone(recording) if line > 0.82 else recording


def _noisy(rng: Generator, recording: Recording, crowd: Signal) -> Recording:
    kind = str(rng.choice(list(_NOISES), p=list(_NOISES.values())))
    least, most = {"babble": (0, 18), "talkers": (2, 16), "hum": (12, 35)}.get(kind, (-5, 20))
    snr_db, samples = rng.uniform(least, most), recording.samples
    if kind == "none":
        return recording
    if kind in speech.NOISES:
        return speech.add_noise(recording, kind, snr_db, seed=_seed(rng))
    if kind == "talkers":
        starts = rng.integers(len(crowd), size=(rng.integers(4, 20), 1))
        noise = crowd.take(starts + np.arange(len(samples)), mode="wrap").sum(axis=0)
    elif kind == "hum":
        phase = 2 * np.pi * rng.choice([50, 60]) * recording.times
        noise = sum(rng.random() ** 3 / k * np.sin(k * phase + k**2) for k in range(1, 9))
    else:
        noise = _coloured(rng, rng.standard_normal(len(samples)), 6, rng.uniform(-5, 2))
        noise *= _gain(rng.uniform(0, 4) * _wander(rng, len(samples), RATE // 4))
    return replace(recording, samples=_unit(samples) + _gain(-snr_db) * _unit(noise))


def _coloured(rng: Generator, samples: Signal, ripple_db: float, db_per_octave: float) -> Signal:
    size = fft.next_fast_len(len(samples), real=True)
    octaves = np.log2(np.maximum(fft.rfftfreq(size, 1 / RATE) / 31.25, 1))
    db = np.interp(octaves, np.arange(9), rng.normal(0, ripple_db, 9)) + db_per_octave * octaves
    return _unit(fft.irfft(fft.rfft(samples, size) * _gain(db), size)[: len(samples)])


def _wander(rng: Generator, length: int, step: int) -> Signal:
    """A smooth random curve of about unit size that changes course every ``step`` points."""
    knots = rng.standard_normal(length // step + 2)
    return PchipInterpolator(np.arange(len(knots)), knots)(np.arange(length) / step)


def _gain(db: Signal | float) -> Signal:
    return 10 ** (np.asarray(db) / 20)


def _unit(samples: Signal) -> Signal:
    return samples / samples.std()


def _seed(rng: Generator) -> int:
    return int(rng.integers(1 << 30))
