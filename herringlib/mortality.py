"""Total mortality from the decline of cohorts, and its relation to fishing effort."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from herringlib import _validate as check
from herringlib._validate import Array

__all__ = [
    "CatchCurve",
    "Regression",
    "catch_curve",
    "correlation_p",
    "regress_on_effort",
    "z_from_abundance",
]

#: A line through two points leaves nothing from which to judge its error.
_FEWEST_POINTS = 3


class Regression(NamedTuple):
    """A least-squares line: see :func:`regress_on_effort`.

    ``slope`` and ``intercept`` have the standard errors ``slope_se`` and ``intercept_se``.
    ``low`` and ``high`` are the confidence limits of the intercept. ``r`` is the correlation of
    the ``n`` pairs, and ``p_value`` is its two-sided probability.
    """

    slope: Array
    intercept: Array
    r: Array
    p_value: Array
    slope_se: Array
    intercept_se: Array
    low: Array
    high: Array
    n: int


class CatchCurve(NamedTuple):
    """A ``total_mortality`` and its ``standard_error``, both per year."""

    total_mortality: Array
    standard_error: Array


def z_from_abundance(before: ArrayLike, after: ArrayLike, *, years: ArrayLike = 1) -> Array:
    r"""Total mortality from two measures of the abundance of the same cohorts.

    .. math:: Z = \frac{1}{k} \ln \frac{N_t}{N_{t+k}}

    Source: Zijlstra and Postuma (1963), section II; Corten (1974), Table 4.

    Parameters
    ----------
    before, after
        :math:`N_t` and :math:`N_{t+k}`, as numbers of fish or as numbers caught per unit of
        effort. Both must be above zero.
    years
        :math:`k`, the time between the two, in years.

    Returns
    -------
    ndarray
        The mean instantaneous rate, per year. It is negative if ``after`` exceeds ``before``.

    Examples
    --------
    >>> z_from_abundance(1000, [500, 1100]).round(3).tolist()
    [0.693, -0.095]
    """
    first = check.positive("before", before)
    last = check.positive("after", after)
    span = check.positive("years", years)
    check.broadcastable(before=first, after=last, years=span)
    return np.log(first / last) / span


def correlation_p(r: ArrayLike, n: ArrayLike) -> Array:
    r"""The two-sided probability of a correlation as strong as ``r`` between unrelated series.

    .. math:: t = r \sqrt{\frac{n - 2}{1 - r^2}}

    is compared with Student's distribution on :math:`n - 2` degrees of freedom, which assumes
    that the pairs are independent. Halve the result for a one-sided test in the direction of ``r``.

    Parameters
    ----------
    r
        Pearson's correlation, from -1 to 1.
    n
        The number of pairs, at least 3.

    Examples
    --------
    >>> print(correlation_p(0.71, 14).round(4))
    0.0044
    """
    rho = check.finite("r", r)
    check.require("r", rho, np.abs(rho) <= 1, "lie between -1 and 1")
    pairs = check.finite("n", n)
    check.require("n", pairs, pairs == np.round(pairs), "be a whole number")
    check.require("n", pairs, pairs >= _FEWEST_POINTS, f"be at least {_FEWEST_POINTS}")
    check.broadcastable(r=rho, n=pairs)
    # The same tail area as a beta integral, which stays finite when r is 1.
    return special.betainc(pairs / 2 - 1, 0.5, 1 - rho**2)


def _line(name: str, x: Array, y: Array, level: float = 0.95) -> Regression:
    """Fit ``y`` on ``x``, which the caller knows as ``name``, along the last axis."""
    n = x.shape[-1]
    if n < _FEWEST_POINTS:
        raise ValueError(
            f"too few points to fit a line: {name} has {n}, and {_FEWEST_POINTS} are needed"
        )
    if np.any(np.ptp(x, axis=-1) == 0):
        raise ValueError(f"{name} must vary: no line can be fitted when every value is the same")

    x_mean, y_mean = x.mean(axis=-1), y.mean(axis=-1)
    dx, dy = x - x_mean[..., None], y - y_mean[..., None]
    sxx, syy = np.vecdot(dx, dx), np.vecdot(dy, dy)
    slope = np.vecdot(dx, dy) / sxx
    intercept = y_mean - slope * x_mean
    r = np.clip(slope * np.sqrt(sxx / np.where(syy > 0, syy, 1)), -1, 1)

    residual = dy - slope[..., None] * dx
    variance = np.vecdot(residual, residual) / (n - 2)
    slope_se = np.sqrt(variance / sxx)
    intercept_se = np.sqrt(variance * (1 / n + x_mean**2 / sxx))
    reach = special.stdtrit(n - 2, (1 + level) / 2) * intercept_se
    low, high = intercept - reach, intercept + reach
    return Regression(
        slope, intercept, r, correlation_p(r, n), slope_se, intercept_se, low, high, n
    )


def regress_on_effort(
    effort: ArrayLike, total_mortality: ArrayLike, *, level: float = 0.95
) -> Regression:
    r"""Split total mortality into a part that grows with effort and a part that does not.

    .. math:: Z = M + q f

    The slope of the least-squares line estimates the catchability :math:`q`, per unit of effort,
    and its intercept estimates the natural mortality :math:`M`, per year. Nothing holds a fitted
    intercept above zero, so it and its limits are returned as they fall. To quote the limits as an
    interval on :math:`M`, cut them off at zero, which leaves their coverage unchanged.

    Source: Zijlstra and Postuma (1963), section III; Corten (1974), Figure 4.

    Parameters
    ----------
    effort
        :math:`f`, in any unit, for three or more years, on the last axis.
    total_mortality
        :math:`Z` in the same years, per year. Negative estimates are allowed and missing ones are
        not. Leading axes, such as replicates, broadcast against those of ``effort``.
    level
        The confidence level of the limits. They assume exact effort, and errors in :math:`Z` that
        are independent and normal with one variance.

    Examples
    --------
    >>> fit = regress_on_effort([1, 2, 3, 4], [0.32, 0.38, 0.48, 0.62])
    >>> print(f"M = {fit.intercept:.2f} ({fit.low:.2f} to {fit.high:.2f}), q = {fit.slope:.2f}")
    M = 0.20 (0.05 to 0.35), q = 0.10
    """
    f = check.non_negative("effort", effort)
    z = check.finite("total_mortality", total_mortality)
    check.same_length(effort=f, total_mortality=z)
    confidence = check.positive("level", level)
    check.require("level", confidence, confidence < 1, "be below 1")
    if confidence.ndim:
        raise ValueError("level must be a single number")
    return _line("effort", f, z, float(confidence))


def catch_curve(ages: ArrayLike, catch: ArrayLike) -> CatchCurve:
    r"""Total mortality from the straight line that log catch follows with age.

    .. math:: \ln C_a = \ln C_0 - Z a

    The tests match the example of Miranda and Bettoli (2007), as quoted by the R package FSA.

    Parameters
    ----------
    ages
        :math:`a`, three or more ages in years, all fully recruited to the fishery.
    catch
        :math:`C_a`, the number caught at each age, or the number per unit of effort, on the last
        axis. Zero has no logarithm, so leave out any age with no catch.

    Examples
    --------
    >>> curve = catch_curve(range(3, 11), [162, 110, 55, 41, 20, 14, 7, 5])
    >>> print(f"{curve.total_mortality:.5f} {curve.standard_error:.4f}")
    0.51122 0.0156
    """
    a = check.non_negative("ages", ages)
    caught = check.positive("catch", catch)
    check.same_length(ages=a, catch=caught)
    fit = _line("ages", a, np.log(caught))
    return CatchCurve(-fit.slope, fit.slope_se)
