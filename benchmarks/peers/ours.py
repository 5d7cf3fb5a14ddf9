"""Our side of the races: the functions of bridge.cpp, through ctypes."""

import ctypes
import math
import os
from ctypes import POINTER, byref, c_bool, c_double, c_int, c_ssize_t, c_uint64, c_void_p

import numpy as np

_library = ctypes.CDLL(os.environ["TELM_PEERS_LIBRARY"])
_Callback = ctypes.CFUNCTYPE(c_double, POINTER(c_double), POINTER(c_double))


def _fields(kind, names):
    return [(name, kind) for name in names.split()]


class Building(ctypes.Structure):
    """Equal Bouc-Wen storeys, with C = (damping / mass) M, on white noise of a two-sided level per rad/s."""

    _fields_ = _fields(c_ssize_t, "storeys steps") + _fields(
        c_double, "step level mass damping stiffness alpha exponent gamma eta"
    )

    @property
    def pulse(self):
        """The ground's acceleration for a standard normal of 1."""
        return math.sqrt(2 * math.pi * self.level / self.step)

    def ground(self, u):
        return np.concatenate([[0.0], self.pulse * u])


class Found(ctypes.Structure):
    _fields_ = _fields(c_double, "beta residual") + _fields(c_ssize_t, "evaluations converged")


class Sampled(ctypes.Structure):
    _fields_ = _fields(c_double, "probability cov") + _fields(c_ssize_t, "cost converged")


def _call(name, *arguments):
    function = getattr(_library, "telm_" + name)
    function.restype = ctypes.c_char_p
    error = function(*(c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else a for a in arguments))
    if error:
        raise RuntimeError(error.decode())


def _doubles(values, size):
    values = np.ascontiguousarray(values, dtype=float)
    if values.shape[-1] != size:
        raise ValueError(f"{values.shape[-1]} values were given, and {size} are needed")
    return values


class Roof:
    """The displacement of a building's roof."""

    def __init__(self, building, backward_euler=False):
        self.size = building.steps
        self._handle = c_void_p()
        _call("open", byref(building), c_bool(backward_euler), byref(self._handle))

    def __del__(self):
        _call("close", self._handle)

    def history(self, ground):
        x = np.empty(self.size + 1)
        _call("history", self._handle, _doubles(ground, self.size + 1), x)
        return x

    def value_and_gradient(self, u):
        value, gradient = c_double(), np.empty(self.size)
        _call("value_and_gradient", self._handle, _doubles(u, self.size), byref(value), gradient)
        return value.value, gradient

    def maxima(self, samples):
        maxima = np.empty(len(samples))
        _call("maxima", self._handle, c_ssize_t(len(maxima)), _doubles(samples, self.size), maxima)
        return maxima

    def design_point(self, threshold):
        u, found = np.empty(self.size), Found()
        _call("design_point", self._handle, c_double(threshold), u, byref(found))
        return u, found

    def first_passage(self, threshold, cov, seed):
        sampled = Sampled()
        _call("first_passage", self._handle, c_double(threshold), c_double(cov), c_uint64(seed), byref(sampled))
        return sampled

    def mean_peak(self, samples, seed):
        peak = c_double()
        _call("mean_peak", self._handle, c_ssize_t(samples), c_uint64(seed), byref(peak))
        return peak.value


def descend(value_and_gradient, threshold, start, tolerance, iterations):
    """Our quasi-Newton search, on anybody's response."""
    u, found, errors = np.array(start, dtype=float), Found(), []

    def limit_state(at, gradient):
        try:
            value, slope = value_and_gradient(np.ctypeslib.as_array(at, u.shape).copy())
        except BaseException as error:  # An exception cannot pass through C.
            errors.append(error)
            return math.nan
        np.ctypeslib.as_array(gradient, u.shape)[:] = -slope
        return threshold - value

    callback = _Callback(limit_state)
    _call("descend", callback, c_ssize_t(u.size), c_double(tolerance), c_int(iterations), u, byref(found))
    if errors:
        raise errors[0]
    return u, found


def normals(seed, sample, size):
    u = np.empty(size)
    _call("normals", c_uint64(seed), c_uint64(sample), c_ssize_t(size), u)
    return u


def batch_width():
    width = c_ssize_t()
    _call("batch_width", byref(width))
    return width.value


def spectrum(ground, step, periods):
    """Spectral accelerations at 5% damping."""
    ground, periods, sa = _doubles(ground, len(ground)), _doubles(periods, len(periods)), np.empty(len(periods))
    _call("spectrum", ground, c_ssize_t(ground.size), c_double(step), periods, c_ssize_t(periods.size), sa)
    return sa
