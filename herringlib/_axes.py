"""Checks and look-ups along the last axis, which holds age, time or fishing mortality."""

import numpy as np
from numpy.typing import ArrayLike

from herringlib import _validate as check
from herringlib._validate import Array


def count(name: str, value: int, *, least: int = 1) -> int:
    """One whole number. A float that is whole passes, since sliders give floats."""
    number = check.finite(name, value)
    if number.ndim or number % 1 or number < least:
        raise ValueError(f"{name} must be one whole number, {least} or more, but is {value}")
    return int(number)


def series(name: str, values: Array, length: int, each: str) -> Array:
    """Stretch a single value along a last axis of ``length``; refuse any other length."""
    if values.shape[-1:] == (length,):
        return values
    if values.shape[-1:] not in ((), (1,)):
        raise ValueError(
            f"the lengths do not match: {name} must have one value, or one for each {each} "
            f"({length}), but has {values.shape[-1]}"
        )
    return np.broadcast_to(values, (*values.shape[:-1], length))


def f_grid(fishing_mortality: ArrayLike, **curves: Array) -> Array:
    """The rising series of F, from zero, along which the ``curves`` were computed."""
    f = check.non_negative("fishing_mortality", fishing_mortality)
    if f.ndim != 1 or f.size < 3 or f[0] != 0 or np.any(np.diff(f) <= 0):
        raise ValueError("fishing_mortality must be one rising series of 3 or more values from 0")
    check.same_length(fishing_mortality=f, **curves)
    return f


def pick(values: Array, index: ArrayLike) -> Array:
    """From each series, the value at its own ``index``."""
    return np.take_along_axis(values, np.asarray(index)[..., None], axis=-1)[..., 0]


def first_zero(x: Array, y: Array) -> Array:
    """Where ``y`` first falls to zero, by linear interpolation; infinity if it never does."""
    reached = y <= 0
    after = reached.argmax(axis=-1)
    before = np.maximum(after - 1, 0)
    high, low = pick(y, before), pick(y, after)
    part = high / np.where(after > 0, high - low, 1)
    return np.where(reached.any(axis=-1), x[before] + part * (x[after] - x[before]), np.inf)[()]
