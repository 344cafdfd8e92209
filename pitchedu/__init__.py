"""A course in estimating the pitch (F0) of speech, and the methods that it teaches."""

from pitchedu.errors import InputError
from pitchedu.methods.registry import METHODS, estimate
from pitchedu.speech import load
from pitchedu.track import Recording, Reference, Track

__all__ = ["METHODS", "InputError", "Recording", "Reference", "Track", "estimate", "load"]
