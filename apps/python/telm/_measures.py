"""The response spectrum and the intensity measures of a ground motion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._document import real_array
from ._engine_types import Array
from ._native import engine
from ._readers import RecordedMotion


@dataclass(frozen=True, eq=False)
class ResponseSpectrum:
    """The peak responses of linear oscillators to a ground motion, in its own unit of length."""

    periods: Array
    damping: float
    acceleration: Array
    """The pseudo-acceleration Sa, which is omega^2 times the peak displacement."""

    @property
    def velocity(self) -> Array:
        """The pseudo-velocity, which is omega times the peak displacement."""
        return self.acceleration * (self.periods / (2 * np.pi))

    @property
    def displacement(self) -> Array:
        """The peak displacement Sd, relative to the ground."""
        return self.velocity * (self.periods / (2 * np.pi))

    @property
    def average(self) -> float:
        """The average spectral acceleration, which is the geometric mean over the periods."""
        return float(np.exp(np.mean(np.log(self.acceleration))))


@dataclass(frozen=True)
class IntensityMeasures:
    """How strong and how long a ground motion is. The duration is that from 5% to 95% of the Arias intensity."""

    peak_acceleration: float
    peak_velocity: float
    arias_intensity: float
    significant_duration: float
    cumulative_absolute_velocity: float


def _accelerations_of(motion: RecordedMotion | ArrayLike, step: float | None) -> tuple[Array, float]:
    if isinstance(motion, RecordedMotion):
        if motion.quantity != "acceleration":
            raise ValueError(f"this is a {motion.quantity} record, not an acceleration")
        if step is not None and not np.isclose(step, motion.step, rtol=1e-9, atol=0):
            raise ValueError(f"step is {step}, but that of the record is {motion.step}")
        return motion.values, motion.step
    values = real_array(motion, "motion")
    if values.ndim == 0 or values.shape[1:] not in ((), (1,)):
        raise ValueError(f"motion must have one acceleration for each time point, but its shape is {values.shape}")
    if step is None:
        raise ValueError("give the `step` between the accelerations")
    return values.ravel(), step


def response_spectrum(
    motion: RecordedMotion | ArrayLike,
    periods: ArrayLike | None = None,
    *,
    step: float | None = None,
    damping: float = 0.05,
    second: RecordedMotion | ArrayLike | None = None,
) -> ResponseSpectrum:
    """Returns the response spectrum of a ground motion, from the peaks within its duration.

    Args:
        motion: What `read_record` returned, or accelerations that are `step` seconds apart.
        periods: One or several, in seconds. 0 gives the peak acceleration. The default is 21, from 0.01 to 10.
        step: The time between the accelerations. A record has its own.
        damping: The damping ratio, from 0 to below 1.
        second: The other horizontal component, at the same step. The spectrum is then RotD50.
    """
    values, own_step = _accelerations_of(motion, step)
    at = engine.usual_periods() if periods is None else np.atleast_1d(real_array(periods, "periods"))
    if at.ndim != 1:
        raise ValueError(f"periods must be one list, but their shape is {at.shape}")
    if second is None:
        return ResponseSpectrum(at, damping, engine.spectral_accelerations(values.copy(), own_step, at, damping))
    both = (values, _accelerations_of(second, own_step)[0])
    x, y = (np.pad(one, (0, max(map(len, both)) - len(one))) for one in both)
    return ResponseSpectrum(at, damping, engine.rotd50_spectrum(x, y, own_step, at, damping))


def intensity_measures(
    motion: RecordedMotion | ArrayLike, *, step: float | None = None, gravity: float = 9.80665
) -> IntensityMeasures:
    """Returns the measures of a ground motion, which is given as for `response_spectrum`. `gravity` is in its unit."""
    values, own_step = _accelerations_of(motion, step)
    return IntensityMeasures(*engine.intensity_measures(values.copy(), own_step, gravity))
