"""Players that keep levels comparable: they turn sound down to avoid clipping, and never up."""

import base64
import io
from collections.abc import Mapping
from html import escape

import numpy as np
import soundfile
from IPython.display import display
from scipy import ndimage

from pitchedu import dsp
from pitchedu.track import Recording, Signal, Track

Sounds = Recording | Mapping[str, Recording]

_RATE = 16_000


def labelled(sounds: Sounds) -> dict[str, Signal]:
    """The samples to play under each label: at 16 kHz, and all turned down by the same amount."""
    named = {sounds.name: sounds} if isinstance(sounds, Recording) else sounds
    signals = {label: dsp.resample(r.samples, r.rate, _RATE) for label, r in named.items()}
    peak = max((np.abs(signal).max() for signal in signals.values()), default=0.0)
    return {label: signal * (0.95 / max(peak, 0.95)) for label, signal in signals.items()}


def encode(signal: Signal, kind: str) -> bytes:
    """16 kHz samples as the bytes of a "wav" file, which is quick, or an "mp3", which is small."""
    buffer = io.BytesIO()
    soundfile.write(buffer, signal, _RATE, format=kind)
    return buffer.getvalue()


def play(sounds: Sounds) -> None:
    """Show a player for a recording, or a row of players for a mapping from labels to them."""
    signals = labelled(sounds)
    players = "".join(
        f'<div style="display:inline-block;margin:0 12px 6px 0">{escape(label)}<br>'
        '<audio controls style="width:265px;height:36px" src="data:audio/mpeg;base64,'
        f'{base64.b64encode(encode(signal, "mp3")).decode()}"></audio></div>'
        for label, signal in signals.items()
    )
    display({"text/html": players, "text/plain": f"Sound: {'; '.join(signals)}"}, raw=True)


def hum(track: Track) -> Recording:
    """A track as a hum, silent where it is unvoiced. An octave error is hard to miss by ear."""
    times = np.arange(max(1, round(track.times[-1] * _RATE))) / _RATE
    voiced = track.voiced & (track.f0 > 0)
    if not voiced.any():
        return Recording(np.zeros(len(times)), _RATE, "hum")
    phase = 2 * np.pi * np.cumsum(np.interp(times, track.times[voiced], track.f0[voiced])) / _RATE
    gate = ndimage.uniform_filter1d(np.interp(times, track.times, voiced.astype(float)), 80)
    # Small loudspeakers cannot play a low fundamental, so give the ear some harmonics.
    phase = (phase % (2 * np.pi)).astype(np.float32)
    tone = sum(np.sin(k * phase) / k for k in range(1, 6))
    return Recording(0.1 * gate * tone, _RATE, "hum")
