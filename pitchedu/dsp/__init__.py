"""Frames, correlation, linear prediction and interpolation: arrays in, arrays out.

Functions of frames work along the last axis, so they take one frame or a stack of them.
"""

from pitchedu.dsp.correlation import amdf, autocorrelation, cepstrum, normalized_autocorrelation
from pitchedu.dsp.frames import blockwise, frame, frame_times
from pitchedu.dsp.interpolation import lag_range, parabolic_peak, strongest_peak
from pitchedu.dsp.prediction import inverse_filter, levinson, lpc
from pitchedu.dsp.resampling import prepare, resample

__all__ = [
    "amdf",
    "autocorrelation",
    "blockwise",
    "cepstrum",
    "frame",
    "frame_times",
    "inverse_filter",
    "lag_range",
    "levinson",
    "lpc",
    "normalized_autocorrelation",
    "parabolic_peak",
    "prepare",
    "resample",
    "strongest_peak",
]
