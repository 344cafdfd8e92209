"""The student's own recordings, which every explorer offers beside the bundled ones."""

from typing import Protocol
from weakref import WeakSet

from pitchedu.track import Recording


class Listener(Protocol):
    def refresh(self) -> None: ...


OWN: dict[str, Recording] = {}
LISTENERS: WeakSet[Listener] = WeakSet()


def add(recording: Recording) -> str:
    """Offer a recording in every explorer, open or yet to come. Returns its label there."""
    label = stem = f"yours: {recording.name or 'recording'}"
    copies = 1
    while label in OWN:
        copies += 1
        label = f"{stem} ({copies})"
    OWN[label] = recording
    for listener in list(LISTENERS):
        listener.refresh()
    return label
