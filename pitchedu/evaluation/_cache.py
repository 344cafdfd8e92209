"""Tracks kept on disk, each under a key made of the sound, the settings and the method's code."""

import ast
import hashlib
import warnings
import zipfile
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numpy as np

from pitchedu.errors import InputError
from pitchedu.files import atomic_write
from pitchedu.methods.registry import METHODS
from pitchedu.track import Recording, Track

_PACKAGE = Path(__file__).resolve().parents[1]
_LIBRARIES = ("numpy", "scipy", "soxr", "librosa", "praat-parselmouth", "pysptk", "swift-f0")


def _file_of(module: str) -> Path | None:
    first, *rest = module.split(".")
    if first != "pitchedu":
        return None
    path = _PACKAGE.joinpath(*rest)
    files = (path / "__init__.py", path.with_suffix(".py"))
    # Where file names ignore case, the class `Track` must not be taken for track.py.
    return next((file for file in files if file.is_file() and module.islower()), None)


def _sources(module: str) -> set[Path]:
    """The files of a module of ours, and of those of ours that it imports, however indirectly."""
    found: set[Path] = set()
    waiting = [module]
    while waiting:
        name = waiting.pop()
        file = _file_of(name)
        if file is None or file in found:
            continue
        found.add(file)
        if file.stem == "__init__":
            found.update(file.parent.glob("*.json"))  # such as trained weights
        if name == "pitchedu.methods.registry":  # through which any method may be called
            waiting += [f"pitchedu.methods.{entry._module}" for entry in METHODS.values()]
        package = name if file.stem == "__init__" else name.rpartition(".")[0]
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                waiting += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                names = (f"{base}.{alias.name}" for alias in node.names)
                waiting += [inner if _file_of(inner) else base for inner in names]
    return found


def _installed(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return ""


def method_key(method: str, settings: dict[str, Any]) -> str:
    """Changes with the method's settings, code and libraries, but not with another method's."""
    entry = METHODS[method]
    described = method, replace(entry.settings, **settings), [*map(_installed, _LIBRARIES)]
    digest = hashlib.sha256(repr(described).encode())
    for file in sorted(_sources(f"pitchedu.methods.{entry._module}")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def sound_key(recording: Recording) -> str:
    """Changes with the samples and the rate, but not with the name or the reference."""
    digest = hashlib.sha256(np.ascontiguousarray(recording.samples).data)
    digest.update(repr(float(recording.rate)).encode())
    return digest.hexdigest()[:32]


class Cache:
    """A folder of tracks with their run times. Trouble with it costs time, never a result."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.writable = folder, True

    def load(self, key: str) -> tuple[Track, float] | None:
        try:
            with (self.folder / f"{key}.npz").open("rb") as file, np.load(file) as saved:
                return Track(saved["times"], saved["f0"], saved["voiced"]), float(saved["seconds"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, key: str, track: Track, seconds: float) -> None:
        if not self.writable:
            return
        path = self.folder / f"{key}.npz"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(path) as file:
                np.savez(file, times=track.times, f0=track.f0, voiced=track.voiced, seconds=seconds)
        except (OSError, InputError):
            self.writable = False
            warnings.warn(
                f"Cannot write the cache in {self.folder}, so this run cannot be resumed. "
                "Choose another folder for it.",
                stacklevel=2,
            )
