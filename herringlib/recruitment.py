"""Shepherd's stock-recruitment curve, its fit to data, and the equilibrium that it implies.

Any consistent units will do. With weights in grams, give biomass in tonnes: ``a`` is then in
recruits per gram, recruits are in millions, and yield is in tonnes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from herringlib import _axes
from herringlib import _validate as check
from herringlib._validate import Array

__all__ = [
    "Equilibrium",
    "Pairs",
    "RecruitmentFit",
    "equilibrium",
    "fit",
    "pair",
    "shepherd",
    "threshold_through",
]


class Equilibrium(NamedTuple):
    """The spawning biomass, yearly recruits and yearly catch by weight of a steady stock."""

    biomass: Array
    recruits: Array
    catch: Array


class Pairs(NamedTuple):
    """Years of spawning, the biomass that spawned, and the recruits that came of it."""

    year: NDArray[np.int64]
    biomass: Array
    recruits: Array


class RecruitmentFit(NamedTuple):
    """A fitted curve. ``sigma`` is the standard deviation of log recruits about it."""

    a: float
    threshold: float
    beta: float
    sigma: float


def _curve_arguments(a: ArrayLike, threshold: ArrayLike, beta: ArrayLike) -> dict[str, Array]:
    return {
        "a": check.positive("a", a),
        "threshold": check.positive("threshold", threshold),
        "beta": check.positive("beta", beta),
    }


def _curve(biomass: Array, a: Array | float, threshold: Array, beta: Array | float) -> Array:
    return a * biomass / (1 + (biomass / threshold) ** beta)


def shepherd(biomass: ArrayLike, a: ArrayLike, threshold: ArrayLike, beta: ArrayLike) -> Array:
    r"""Recruits from a spawning biomass, by equation 1 of Shepherd (1980).

    .. math:: R = \frac{a B}{1 + (B / K)^\beta}

    Parameters
    ----------
    biomass
        Spawning biomass, B.
    a
        Recruits per unit of biomass in a very small stock: the slope at the origin.
    threshold
        The biomass K at which crowding halves the recruits per unit of biomass.
    beta
        The degree of compensation: 1 gives Beverton and Holt's curve, and more gives a dome.

    Examples
    --------
    Millions of recruits from 1.2 million tonnes, on his curve A:

    >>> print(shepherd(1.2e6, 0.023, 0.41e6, 1.0).round())
    7029.0
    """
    given = {"biomass": check.non_negative("biomass", biomass)}
    given |= _curve_arguments(a, threshold, beta)
    check.broadcastable(**given)
    return _curve(**given)


def threshold_through(
    biomass: ArrayLike, recruits: ArrayLike, a: ArrayLike, beta: ArrayLike
) -> Array:
    r"""The threshold K that takes the curve through one point, which must lie below R = aB.

    .. math:: K = B \left(\frac{a B}{R} - 1\right)^{-1/\beta}

    Examples
    --------
    Table 3 of Shepherd (1980), in millions of tonnes:

    >>> print((threshold_through(1.2e6, 7000, 0.023, [1.0, 1.2, 1.4]) / 1e6).round(2))
    [0.41 0.49 0.56]
    """
    b, r = check.positive("biomass", biomass), check.positive("recruits", recruits)
    slope, shape = check.positive("a", a), check.positive("beta", beta)
    check.broadcastable(biomass=b, recruits=r, a=slope, beta=shape)
    check.require("recruits", r, r < slope * b, "be below a * biomass, which no curve exceeds")
    return b * (slope * b / r - 1) ** (-1 / shape)


def equilibrium(
    yield_per_recruit: ArrayLike,
    biomass_per_recruit: ArrayLike,
    a: ArrayLike,
    threshold: ArrayLike,
    beta: ArrayLike,
) -> Equilibrium:
    r"""The stock that just replaces itself, by equation 2 of Shepherd (1980).

    .. math::

        B = K \left(a \, (B/R) - 1\right)^{1/\beta}, \qquad R = \frac{B}{B/R}, \qquad Y = R\,(Y/R)

    Where biomass per recruit is 1 / a or less the stock collapses, and all three are 0. The first
    two arguments are the results of :func:`herringlib.per_recruit.per_recruit`, and the rest are
    those of :func:`shepherd`. All broadcast together.

    Examples
    --------
    His curve A, fished from age 1 at F = 0.3 and 0.9, in tonnes:

    >>> print(equilibrium([107.4, 78.4], [299.9, 41.5], 0.023, 0.41e6, 1.0).catch.round(-3))
    [866000.      0.]
    """
    given = {
        "yield_per_recruit": check.non_negative("yield_per_recruit", yield_per_recruit),
        "biomass_per_recruit": check.non_negative("biomass_per_recruit", biomass_per_recruit),
    } | _curve_arguments(a, threshold, beta)
    shape = check.broadcastable(**given)
    ypr, bpr, slope, k, compensation = given.values()
    surplus = np.broadcast_to(np.maximum(slope * bpr - 1, 0), shape)
    biomass = k * surplus ** (1 / compensation)
    recruits = biomass / np.where(bpr > 0, bpr, 1)
    return Equilibrium(biomass, recruits, recruits * ypr)


def _one_series_each(**arrays: Array) -> int:
    for name, array in arrays.items():
        if array.ndim != 1:
            raise ValueError(f"{name} must be one series, but has shape {array.shape}")
    return check.same_length(**arrays)


def pair(year: ArrayLike, biomass: ArrayLike, recruits: ArrayLike, *, lag: int) -> Pairs:
    """Match each year's spawning biomass with the recruits counted ``lag`` years later.

    Matching is by year and not by row, so a gap is never bridged. A pair is left out if either
    year is absent or either value is NaN; the result's ``year`` shows which remain.

    Parameters
    ----------
    year, biomass, recruits
        Three columns of one table, each value against the year in which it was counted.
    lag
        Years from spawning to recruitment. For autumn spawners aged in winter rings, this is one
        more than the recruits' age.

    Examples
    --------
    >>> pairs = pair([1970, 1971, 1973, 1974], [5, 6, 7, 8], [10, 20, 30, 40], lag=1)
    >>> print(pairs.year, pairs.biomass, pairs.recruits)
    [1970 1973] [5. 7.] [20. 40.]
    """
    years = check.finite("year", year)
    b, r = check.numeric("biomass", biomass), check.numeric("recruits", recruits)
    lag = _axes.count("lag", lag, least=0)
    _one_series_each(year=years, biomass=b, recruits=r)
    check.require("year", years, years % 1 == 0, "be a whole number")
    distinct, times = np.unique(years, return_counts=True)
    if times.max() > 1:
        raise ValueError(f"year must not repeat, but {distinct[times.argmax()]:.0f} does")
    for name, values in (("biomass", b), ("recruits", r)):
        check.non_negative(name, np.where(np.isnan(values), 0, values))

    spawned, parents, young = np.intersect1d(years, years - lag, return_indices=True)
    known = ~np.isnan(b[parents] + r[young])
    return Pairs(spawned[known].astype(np.int64), b[parents][known], r[young][known])


def fit(biomass: ArrayLike, recruits: ArrayLike, *, beta: float | None = 1.0) -> RecruitmentFit:
    r"""Fit :func:`shepherd` to paired stock and recruits, by least squares on log recruits.

    The curve is that of median recruitment. The mean is :math:`e^{\sigma^2/2}` times as high.

    Parameters
    ----------
    biomass, recruits
        Series above zero, already matched, as :func:`pair` gives them.
    beta
        The degree of compensation to hold fixed, or None to estimate it. Few data sets can.

    Raises
    ------
    ValueError
        If there are fewer than 4 pairs (5 to estimate ``beta``), or the fit does not converge.
        That includes data that cannot place the curve's bend: a best threshold more than 100
        times outside the range of the biomass, or a best ``beta`` outside 0.1 to 10.

    Examples
    --------
    >>> biomass = np.array([1, 2, 4, 8, 16])
    >>> curve = fit(biomass, shepherd(biomass, 3, 5, 1))
    >>> round(curve.a, 3), round(curve.threshold, 3)
    (3.0, 5.0)
    """
    from scipy.optimize import least_squares

    b, r = check.positive("biomass", biomass), check.positive("recruits", recruits)
    if beta is not None and check.positive("beta", beta).ndim:
        raise ValueError("beta must be one number, or None to estimate it")
    points, fitted = _one_series_each(biomass=b, recruits=r), 2 + (beta is None)
    if points < fitted + 2:
        raise ValueError(
            f"too few points: biomass and recruits need {fitted + 2} pairs, but have {points}"
        )
    if np.unique(b).size < fitted:
        raise ValueError(f"biomass must take {fitted} or more different values")

    def log_a(logs: Array) -> Array:
        """The log a that each point implies, given log K and perhaps log beta. The mean is best."""
        shape = np.exp(logs[1]) if beta is None else beta
        return np.log(r / _curve(b, 1.0, np.exp(logs[0]), shape))

    def residuals(logs: Array) -> Array:
        implied = log_a(logs)
        return implied - implied.mean()

    low, high = np.log([[b.min() / 100, 0.1], [b.max() * 100, 10]])[:, : fitted - 1]
    # A coarse search first: the sum of squares is nearly flat far from the data.
    starts = np.stack(np.meshgrid(*np.linspace(low, high, 25).T)).reshape(fitted - 1, -1)
    start = starts[:, log_a(starts[..., None]).var(axis=-1).argmin()]
    best = least_squares(residuals, start, bounds=(low - 1, high + 1), ftol=1e-13, gtol=1e-13)
    if best.x[0] < low[0]:
        cause = "recruits do not fall off at low biomass, so the slope a is unknown"
    elif best.x[0] > high[0]:
        cause = "recruits do not level off at high biomass, so the threshold is unknown"
    elif not low[-1] <= best.x[-1] <= high[-1]:
        cause = "the data do not settle beta, so give it a fixed value"
    elif not best.success:
        cause = best.message
    else:
        return RecruitmentFit(
            a=float(np.exp(log_a(best.x).mean())),
            threshold=float(np.exp(best.x[0])),
            beta=float(np.exp(best.x[1]) if beta is None else beta),
            sigma=float(np.sqrt(2 * best.cost / (points - fitted))),
        )
    raise ValueError(f"the fit of recruits to biomass did not converge: {cause}")
