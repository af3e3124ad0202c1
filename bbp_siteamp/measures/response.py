"""Response spectra: PSA of each horizontal, RotD50 and RotD100.

The record is taken as band-limited, so each oscillator is solved exactly in the frequency domain.
That solution is periodic; taking away the free vibration with which it enters the window leaves
an oscillator that starts from rest. Peaks between samples are found by interpolation, but only
beside the few samples that are large enough to matter.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from ..values.arguments import checked
from ..values.directions import east_first
from ..values.errors import InputError
from ..values.motion import Motion
from ..values.units import Floats, G, check_positive
from .rotation import FIRST, SECOND, median, median_floor, rotated_peaks

# fmt: off
PERIODS = np.array([
    0.01, 0.011, 0.012, 0.013, 0.015, 0.017, 0.02, 0.022, 0.025, 0.029, 0.032, 0.035, 0.04,
    0.045, 0.05, 0.055, 0.06, 0.065, 0.075, 0.085, 0.1, 0.11, 0.12, 0.13, 0.15, 0.17, 0.2, 0.22,
    0.24, 0.26, 0.28, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.75, 0.85, 1, 1.1, 1.2, 1.3,
    1.5, 1.7, 2, 2.2, 2.4, 2.6, 2.8, 3, 3.5, 4, 4.4, 5, 5.5, 6, 6.5, 7.5, 8.5, 10,
])
"""BBP's 63 periods in s."""
# fmt: on

_TAPS = np.arange(-5, 6)
_OFFSETS = np.arange(-8, 9) / 16  # of a sample
_LAG = _OFFSETS - _TAPS[:, None]
_KERNEL = np.sinc(_LAG) * np.i0(8 * np.sqrt(1 - (_LAG / 5.6) ** 2)) / np.i0(8)  # Kaiser window
_KERNEL = (_KERNEL / _KERNEL.sum(axis=0)).astype(np.float32)
_WORST_SAMPLE = 0.7  # of a peak, at four samples a cycle
_NEGLIGIBLE = 3e-4  # of the peak
_BLOCK = 4096


@dataclass(frozen=True, eq=False)
class ResponseSpectra:
    """Pseudo-spectral accelerations in g, at periods in s.

    Of two horizontals that are turned, ``psa_north`` is that of the one nearer to north.
    """

    periods: Floats
    psa_north: Floats
    psa_east: Floats
    rotd50: Floats
    rotd100: Floats


@checked
def response_spectra(
    motion: Motion, periods: ArrayLike | None = None, damping: float = 0.05
) -> ResponseSpectra:
    """The response spectra of a motion's horizontals, by default at BBP's 63 periods.

    As in BBP, an oscillator is followed up to the next power of two of samples.
    """
    periods = np.atleast_1d(np.array(PERIODS if periods is None else periods, dtype=np.float64))
    check_positive(periods, "a period")
    if not 0 < damping < 1:
        raise InputError(f"a damping of {damping:g} is impossible. Give a ratio such as 0.05.")
    pair = motion.acceleration[:2]
    north, east = (SECOND, FIRST) if east_first(motion.components) else (FIRST, SECOND)
    values = np.zeros((4, len(periods)))
    if (scale := np.abs(pair).max()) > 0:
        size = max(1 << (motion.n_samples - 1).bit_length(), 16)
        spectra = fft.rfft(pair / scale, size, norm="forward").astype(np.complex64)
        spectra[:, -1] /= 2  # shared with its negative frequency once the rate is doubled
        omega = (2 * np.pi / size * np.arange(size // 2 + 1)).astype(np.float32)  # per sample
        for index, period in enumerate(periods.tolist()):
            peaks = _peaks(spectra, omega, 2 * math.pi * motion.dt / period, damping)
            values[:, index] = peaks[north], peaks[east], median(peaks), peaks.max()
    return ResponseSpectra(periods, *(values * scale / G))


def _peaks(spectra: NDArray[Any], omega: NDArray[Any], natural: float, damping: float) -> Floats:
    """One oscillator's 180 peaks. Those below the median are lower bounds, but for the two axes."""
    ratio = omega / np.float32(natural)
    real, imaginary = 1 - ratio * ratio, np.float32(2 * damping) * ratio
    gain = 1 / (real * real + imaginary * imaginary)
    transfer = np.empty(len(omega), np.complex64)
    transfer.real, transfer.imag = real * gain, -imaginary * gain
    response = spectra * transfer

    # Double the rate, unless the response has nothing in the upper half of the band.
    parts, half = response.view(np.float32), len(omega)
    upper, lower = (sum(row @ row for row in band) for band in (parts[:, half:], parts[:, :half]))
    rate = 2 if upper > _NEGLIGIBLE**2 * lower else 1
    size = 2 * (len(omega) - 1) * rate
    periodic = fft.irfft(response, size, norm="forward")

    start, speed = periodic[:, 0], -2 * (response.imag @ omega)
    damped = natural * math.sqrt(1 - damping**2)
    amplitude = (start - 1j * (speed + damping * natural * start) / damped)[:, None]
    pole = complex(-damping * natural, damped) / rate
    free = _free_vibration(amplitude, pole, min(size, math.ceil(-12 / pole.real)))
    trace = periodic.copy()
    trace[:, : free.shape[1]] -= free

    # A sample matters if it could set the median or the peak of either component.
    squares = trace * trace
    floors = np.sqrt([*squares.max(axis=1), median_floor(trace) ** 2], dtype=np.float32)
    limits = (_WORST_SAMPLE * floors) ** 2
    matters = (squares[0] > limits[0]) | (squares[1] > limits[1])
    matters |= squares[0] + squares[1] > limits[2]
    matters[:4] = True  # an abrupt start can ring faster than the samples
    candidates = np.flatnonzero(matters)

    peaks = np.zeros(180)
    for first in range(0, len(candidates), _BLOCK):
        index = candidates[first : first + _BLOCK]
        points = trace.take(index, axis=1)
        bend = np.abs(
            sum(trace.take(index + step, axis=1, mode="clip") for step in (-1, 1)) - 2 * points
        )
        keep = _reaches(np.abs(points) + bend / 4, floors)
        coarse = (keep & (bend.max(axis=0) / 8 > _NEGLIGIBLE * floors[2])) | (index < 4)
        nearby = periodic.take(index[coarse, None] + _TAPS, axis=1, mode="wrap")
        time = np.maximum(index[coarse, None] + _OFFSETS, 0).ravel()
        fine = (nearby @ _KERNEL).reshape(2, -1)
        ringing = np.searchsorted(time, free.shape[1])
        fine[:, :ringing] -= (amplitude * np.exp(pole * time[:ringing])).real
        fine[:, time == 0] = 0
        points = np.concatenate([points[:, keep], fine[:, _reaches(np.abs(fine), floors)]], axis=1)
        np.maximum(peaks, rotated_peaks(points), out=peaks)
    return peaks


def _reaches(size: NDArray[Any], floors: NDArray[Any]) -> NDArray[np.bool_]:
    """Which points are as large as the floor of either component, or as that of the radius."""
    low = floors * np.float32(1 - 1e-5)
    return np.asarray((size[0] > low[0]) | (size[1] > low[1]) | (np.hypot(*size) > low[2]))


def _free_vibration(amplitude: NDArray[Any], pole: complex, count: int) -> NDArray[np.float32]:
    """Re(amplitude * exp(pole * n)) for n below ``count``, from two short runs of exponentials."""
    width = math.isqrt(count) + 1
    steps = pole * np.arange(width)
    coarse = (amplitude * np.exp(steps * width)).astype(np.complex64)
    fine = np.exp(steps).conj().astype(np.complex64)
    product = coarse.view(np.float32).reshape(-1, 2) @ fine.view(np.float32).reshape(-1, 2).T
    return np.asarray(product.reshape(2, -1)[:, :count])
