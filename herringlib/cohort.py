"""The catch equation, and rebuilding year classes from their catches.

Rates are instantaneous and yearly. Numbers are those alive at the start of a year, in whatever
unit the catch is counted in.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from herringlib import _axes
from herringlib import _validate as check
from herringlib._validate import Array

__all__ = ["Cohort", "catch_from_numbers", "exact", "numbers_from_catch", "pope", "pope_table"]


class Cohort(NamedTuple):
    """Numbers at the start of each year, and the fishing mortality during it."""

    numbers: Array
    fishing_mortality: Array


def _share_caught(m: Array, f: Array) -> Array:
    """F / Z * (1 - exp(-Z)), in a form that holds at Z = 0 too."""
    return f * exprel(-(f + m))


def catch_from_numbers(
    numbers: ArrayLike, natural_mortality: ArrayLike, fishing_mortality: ArrayLike
) -> Array:
    r"""A year's catch from the numbers alive at its start: Baranov's catch equation.

    .. math:: C = N \frac{F}{Z} \left(1 - e^{-Z}\right), \qquad Z = F + M

    Examples
    --------
    >>> print(catch_from_numbers(1000, 0.2, [0, 0.3]).round(1))
    [  0.  236.1]
    """
    n = check.non_negative("numbers", numbers)
    m = check.non_negative("natural_mortality", natural_mortality)
    f = check.non_negative("fishing_mortality", fishing_mortality)
    check.broadcastable(numbers=n, natural_mortality=m, fishing_mortality=f)
    return n * _share_caught(m, f)


def numbers_from_catch(
    catch: ArrayLike, natural_mortality: ArrayLike, fishing_mortality: ArrayLike
) -> Array:
    r"""The numbers at the start of a year that would give its catch.

    .. math:: N = \frac{C Z}{F \left(1 - e^{-Z}\right)}

    This is equation 1 of Dragesund and Ulltang (1972). A catch by weight gives a stock by weight.

    Examples
    --------
    Their spawning stock of 1971, in tonnes:

    >>> print(numbers_from_catch(6789, 0.16, 0.3).round())
    28233.0
    """
    c = check.non_negative("catch", catch)
    m = check.non_negative("natural_mortality", natural_mortality)
    f = check.positive("fishing_mortality", fishing_mortality)
    check.broadcastable(catch=c, natural_mortality=m, fishing_mortality=f)
    return c / _share_caught(m, f)


def _pope_step(survivors: Array, catch: Array, m: Array, timing: Array) -> tuple[Array, Array]:
    """One year back. F is ln(N / survivors) - M, arranged so that no catch gives exactly 0."""
    uncaught, caught = survivors * np.exp(m), catch * np.exp(timing * m)
    return uncaught + caught, np.log1p(caught / uncaught)


def _exact_step(survivors: Array, catch: Array, m: Array, timing: Array) -> tuple[Array, Array]:
    """One year back by Newton's method on the catch equation, starting from Pope's F."""
    _, f = _pope_step(survivors, catch, m, timing)
    for _ in range(100):
        z, share = f + m, _share_caught(m, f)
        fished = np.divide(f, z, out=np.ones_like(z), where=z > 0)
        # The catch per survivor is exp(Z) * share: rising and convex in F, so Newton converges.
        slope = fished + (1 - fished) * exprel(-z)
        change = (share - catch / survivors * np.exp(-z)) / slope
        f = f - change
        if np.all(np.abs(change) <= 1e-12 * f):
            return survivors * np.exp(f + m), f
    raise ValueError("the catch equation did not converge: check catch and natural_mortality")


def _back_calculate(
    step: Callable[[Array, Array, Array, Array], tuple[Array, Array]],
    catch: ArrayLike,
    natural_mortality: ArrayLike,
    terminal_f: ArrayLike,
    timing: ArrayLike,
) -> Cohort:
    c = check.non_negative("catch", catch)
    m = check.non_negative("natural_mortality", natural_mortality)
    last_f = check.positive("terminal_f", terminal_f)
    when = check.proportion("timing", timing)
    years = check.same_length(catch=c)
    c, m, when = (
        _axes.series(name, values, years, "year of catch")
        for name, values in (("catch", c), ("natural_mortality", m), ("timing", when))
    )
    shape = check.broadcastable(
        catch=c, natural_mortality=m, timing=when, terminal_f=last_f[..., None]
    )
    check.require(
        "catch",
        c[..., -1],
        c[..., -1] > 0,
        "be above zero in the last year (end the series at the last year with a catch)",
    )

    # Years come first in memory, so that each step works on one unbroken block.
    numbers, f = np.empty((2, years, *shape[:-1]))
    numbers[-1], f[-1] = c[..., -1] / _share_caught(m[..., -1], last_f), last_f
    for i in reversed(range(years - 1)):
        numbers[i], f[i] = step(numbers[i + 1], c[..., i], m[..., i], when[..., i])
    return Cohort(np.moveaxis(numbers, 0, -1), np.moveaxis(f, 0, -1))


def pope(
    catch: ArrayLike,
    natural_mortality: ArrayLike,
    terminal_f: ArrayLike,
    *,
    timing: ArrayLike = 0.5,
) -> Cohort:
    r"""Rebuild a year class from its catches, by Pope's cohort analysis.

    The last year's numbers come from :func:`numbers_from_catch`. Each earlier year follows from
    equation 2 of Dragesund and Ulltang (1972), whose Table 3 this reproduces:

    .. math:: N_i = C_i e^{M/2} + N_{i+1} e^{M}, \qquad F_i = \ln(N_i / N_{i+1}) - M

    Parameters
    ----------
    catch
        Numbers caught in successive years, along the last axis. The last must be above zero.
    natural_mortality
        One value, or one for each year. To try several constant values, give a column:
        ``values[:, None]``.
    terminal_f
        The fishing mortality assumed in the last year. It has no year axis: an array of values
        gives one cohort for each.
    timing
        The fraction of the year gone when the catch is taken, which replaces the 1/2 above. One
        value, or one for each year. It does not affect the last year.

    Examples
    --------
    >>> catch = [2868.3, 1718.2, 345.9, 36.3, 28.2, 5.45]
    >>> print(pope(catch, 0.16, 0.3).fishing_mortality[:3].round(2))
    [0.73 1.43 1.39]
    >>> pope(catch, 0.16, [0.03, 0.3]).numbers.shape
    (2, 6)
    """
    return _back_calculate(_pope_step, catch, natural_mortality, terminal_f, timing)


def exact(catch: ArrayLike, natural_mortality: ArrayLike, terminal_f: ArrayLike) -> Cohort:
    r"""Rebuild a year class with fishing spread evenly through each year.

    This is virtual population analysis, which :func:`pope` approximates, and it takes the same
    arguments. Each year's F is found by Newton's method from

    .. math:: \frac{C_i}{N_{i+1}} = \frac{F_i}{F_i + M} \left(e^{F_i + M} - 1\right)

    Examples
    --------
    >>> catch = [2868.3, 1718.2, 345.9, 36.3, 28.2, 5.45]
    >>> rebuilt = exact(catch, 0.16, 0.3)
    >>> print(catch_from_numbers(rebuilt.numbers, 0.16, rebuilt.fishing_mortality)[:3].round(6))
    [2868.3 1718.2  345.9]
    """
    return _back_calculate(_exact_step, catch, natural_mortality, terminal_f, 0.5)


def _mean_of_younger(f: Array, ages: int, fallback: Array | float) -> Array:
    """For each age, the mean F of the fished ones among the ``ages`` ages just below it."""
    index = np.arange(f.shape[-1])
    below = index - index[:, None]
    window = ((below >= 1) & (below <= ages)).astype(float)
    count = (f > 0) @ window
    return np.where(count > 0, f @ window / np.maximum(count, 1), fallback)


def pope_table(
    catch: ArrayLike,
    natural_mortality: ArrayLike,
    terminal_f: ArrayLike,
    *,
    plus_group: bool = True,
    ages_averaged: int = 3,
) -> Cohort:
    """Pope's cohort analysis of a whole table of catches, with years down and ages across.

    Each diagonal is a year class, rebuilt as in :func:`pope` from an assumed F in its last cell:

    - In the last year, that F is ``terminal_f``.
    - At the oldest true age in earlier years, it is the mean F of the ``ages_averaged`` ages
      just below, in the same year. Ages with no catch are left out of the mean, and if that
      leaves none, ``terminal_f`` stands in.
    - The plus group is given the F assumed for the oldest true age (in the last year, its own
      ``terminal_f``), and its numbers follow from its catch.

    A catch of zero means F = 0 and says nothing of numbers. So a year class whose catches end
    in zeros starts from its last real catch. Its F there is ``terminal_f`` for that age, scaled
    by how hard the ages just below were fished that year, compared with their ``terminal_f``.
    Its survivors are carried forward, as are those of a plus group with no catch. A year class
    never caught counts as 0.

    Parameters
    ----------
    catch
        Numbers caught, for consecutive years and ages, on the last two axes. Missing values are
        refused. A DataFrame's labels are not read, so check that it skips no year.
    natural_mortality
        One value, one for each age, or a table like ``catch``.
    terminal_f
        F in the last year: one value, or one for each age. Young fish are seldom fully caught,
        so one value for all ages understates the latest year classes.
    plus_group
        Whether the last column holds all older fish too.
    ages_averaged
        How many ages set the F of the oldest. They should be as catchable as it is.

    Returns
    -------
    Cohort
        Arrays with the shape of ``catch``, after any leading axes of the other arguments.

    Examples
    --------
    >>> catch = [[100, 80, 40, 30], [120, 70, 45, 35], [90, 85, 38, 40]]
    >>> pope_table(catch, 0.2, 0.4, ages_averaged=2).numbers.shape
    (3, 4)
    """
    c = check.non_negative("catch", catch)
    m = check.non_negative("natural_mortality", natural_mortality)
    last_f = check.positive("terminal_f", terminal_f)
    ages_averaged = _axes.count("ages_averaged", ages_averaged)
    if c.ndim < 2 or c.shape[-2] == 0 or c.shape[-1] < 2 + plus_group:
        raise ValueError(
            "catch must be a table of years by ages, with two or more ages besides any plus "
            f"group, but has shape {c.shape}"
        )
    years, ages = c.shape[-2:]
    last_f = _axes.series("terminal_f", last_f, ages, "age")
    shape = check.broadcastable(catch=c, natural_mortality=m, terminal_f=last_f[..., None, :])
    if shape[-2] != years:
        raise ValueError(f"natural_mortality has {shape[-2]} years, but catch has {years}")
    c, m = (np.moveaxis(np.broadcast_to(x, shape), -2, 0) for x in (c, m))
    oldest = ages - 1 - plus_group

    numbers, f = np.zeros((2, *c.shape))
    for y in reversed(range(years)):
        assumed = last_f
        if y < years - 1:
            survivors = numbers[y + 1, ..., 1 : oldest + 1]
            known = survivors > 0
            numbers[y, ..., :oldest], f[y, ..., :oldest] = known * np.array(
                _pope_step(
                    np.where(known, survivors, 1),
                    c[y, ..., :oldest],
                    m[y, ..., :oldest],
                    np.array(0.5),
                )
            )
            assumed = last_f * _mean_of_younger(f[y] / last_f, ages_averaged, 1)
            assumed[..., oldest:] = _mean_of_younger(f[y], ages_averaged, last_f)[..., [oldest]]
        starts = (numbers[y] == 0) & (c[y] > 0)
        np.copyto(f[y], assumed, where=starts)
        np.copyto(numbers[y], c[y] / _share_caught(m[y], assumed), where=starts)

    for y in range(1, years):
        if not numbers[y].all():
            survivors = numbers[y - 1] * np.exp(-f[y - 1] - m[y - 1])
            carried = np.zeros_like(survivors)
            carried[..., 1:] = survivors[..., :-1]
            carried[..., -1] += plus_group * survivors[..., -1]
            np.copyto(numbers[y], carried, where=numbers[y] == 0)
    return Cohort(np.moveaxis(numbers, 0, -2), np.moveaxis(f, 0, -2))
