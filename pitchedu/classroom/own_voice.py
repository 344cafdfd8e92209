"""Bringing the student's own speech into a lesson: by microphone, upload or path.

The browser's half is own_voice.js. It sends a file in pieces and waits for a receipt for each,
because Jupyter's server drops the connection, without a word, on a message of over 10 MB.
"""

import re
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from pitchedu import speech
from pitchedu.classroom import audio, voices
from pitchedu.errors import InputError
from pitchedu.track import Recording

__all__ = ["own_voice"]

_MAX_UPLOAD = 100_000_000  # bytes
_PREVIEW = 15.0  # seconds
_STILL = (
    "Run this cell in JupyterLab to record from your microphone, upload a file or name one. "
    "Every explorer in the lesson then offers that recording."
)


def own_voice() -> "_OwnVoice":
    """A widget to record, upload or name some speech. Make it the last line of a cell.

    Every explorer then offers the recording, until the kernel restarts. For use in your own code,
    the widget's ``recording`` is the latest one, or None.
    """
    return _OwnVoice()


class _OwnVoice(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    _max_upload = traitlets.Int(_MAX_UPLOAD).tag(sync=True)
    _report = traitlets.Dict().tag(sync=True)
    _preview = traitlets.Bytes().tag(sync=True)

    def __init__(self) -> None:
        super().__init__()
        self.recording: Recording | None = None
        self._received = bytearray()
        self.on_msg(self._on_message)

    def _on_message(self, _: object, message: dict[str, Any], buffers: list[bytes]) -> None:
        self.send({"receipt": message["id"]})
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                if "path" in message:
                    recording = self._from_path(message["path"])
                elif self._collect(message, buffers):
                    recording = self._from_upload(message["name"])
                else:
                    return
            notes = [str(one.message) for one in caught if one.category is UserWarning]
            self._offer(recording, notes)
        except InputError as error:
            self._tell("error", str(error))
        except Exception as error:  # ipywidgets would hide it in the log console
            self._tell("error", f"That did not work: {type(error).__name__}: {error}")
            raise

    def _from_path(self, typed: str) -> Recording:
        path = typed.strip()
        if len(path) > 1 and path[0] == path[-1] and path[0] in "\"'":
            path = path[1:-1]  # "Copy as path" on Windows adds quotes.
        return speech.load(path)

    def _collect(self, message: dict[str, Any], buffers: list[bytes]) -> bool:
        """Keep one piece of an upload, and say whether it was the last."""
        if message["offset"] == 0:
            self._received = bytearray()
        if message["offset"] != len(self._received):
            raise InputError(f"Part of {message['name']} was lost on the way. Upload it again.")
        self._received += b"".join(buffers)
        return len(self._received) >= message["size"]

    def _from_upload(self, name: str) -> Recording:
        content, self._received = self._received, bytearray()
        stem, dot, suffix = name.rpartition(".")
        with tempfile.TemporaryDirectory() as folder:
            # The name is the student's text, never a path. Only a headerless file needs its suffix.
            path = Path(folder, f"upload.{re.sub('[^A-Za-z0-9]', '', suffix)[:8] or 'bin'}")
            path.write_bytes(content)
            try:
                with warnings.catch_warnings(record=True) as caught:
                    recording = speech.load(path, reference=False)
            except InputError as error:
                raise InputError(str(error).replace(str(path), name)) from error
        for one in caught:
            warnings.warn(str(one.message).replace(str(path), name), one.category, stacklevel=1)
        return replace(recording, name=stem if dot and stem else name)

    def _offer(self, recording: Recording, notes: list[str]) -> None:
        notes = notes + _faults(recording)
        (preview,) = audio.labelled(recording.excerpt(0, _PREVIEW)).values()
        self._preview = audio.encode(preview, "wav")
        self.recording = recording
        text = (
            f"Added {recording.duration:.1f} s of sound. In any explorer, choose "
            f"“{voices.add(recording)}” under Recording."
        )
        if recording.duration > _PREVIEW:
            text += f" The player here has the first {_PREVIEW:g} s."
        self._tell("warning" if notes else "done", " ".join([text, *notes]))

    def _tell(self, kind: str, text: str) -> None:
        # The count makes the same words a change, and so a new message.
        self._report = {"kind": kind, "text": text, "count": self._report.get("count", 0) + 1}

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        """The widget, with a note in its place for whoever reads without a kernel."""
        data, metadata = super()._repr_mimebundle_(**kwargs) or ({}, {})
        look = "border:1px dashed #999;border-radius:6px;padding:10px 14px;max-width:640px"
        html = f'<div style="{look}"><b>Your own voice.</b> {_STILL}</div>'
        return data | {"text/html": html, "text/plain": _STILL}, metadata


def _faults(recording: Recording) -> list[str]:
    """What would make a student blame the method for a poor recording."""
    samples = recording.samples
    if np.ptp(samples) < 0.002:
        return ["It is silent, or nearly: check that the right microphone is on and not muted."]
    if np.mean((samples > 0.999) | (samples < -0.999)) > 0.001:
        return ["Its peaks are clipped: for a cleaner one, move back from the microphone."]
    return []
