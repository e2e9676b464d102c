"""Make the simulated stock's files. Run it to write them again, beside this script."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from herringlib.cohort import catch_from_numbers
from herringlib.recruitment import shepherd

SEED = 1
YEARS = np.arange(1971, 2021)
AGES = np.arange(1, 10)  # The last is a plus group.
NATURAL_MORTALITY = np.array([0.5, 0.3, 0.25, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2])
SELECTIVITY = np.array([0.1, 0.5, 1, 1, 1, 1, 1, 1, 1])
MATURITY = np.array([0, 0.3, 0.9, 1, 1, 1, 1, 1, 1])
STOCK_WEIGHT = np.array([0.04, 0.1, 0.15, 0.19, 0.22, 0.24, 0.255, 0.265, 0.275])
CATCH_WEIGHT = np.array([0.07, 0.125, 0.17, 0.205, 0.23, 0.25, 0.26, 0.27, 0.28])
BEFORE_SPAWNING = 0.25
CURVE = {"a": 15.0, "threshold": 60_000.0, "beta": 1.0}  # Thousands of recruits, from tonnes.
FISHING = {1971: 0.15, 1980: 0.3, 1992: 0.9, 2000: 0.9, 2006: 0.35, 2020: 0.2}
RECRUITMENT_SD, CATCH_SD = 0.3, 0.1
BURN_IN = 60


def simulate(seed: int = SEED) -> dict[str, pd.DataFrame]:
    """Every file's table, by name."""
    rng = np.random.default_rng(seed)
    years = np.arange(YEARS[0] - BURN_IN, YEARS[-1] + 1)
    f = np.outer(np.interp(years, list(FISHING), list(FISHING.values())), SELECTIVITY)
    z = f + NATURAL_MORTALITY
    luck = rng.lognormal(0, RECRUITMENT_SD, years.size)
    numbers = np.full(f.shape, 100_000.0)
    for y in range(years.size - 1):
        spawners = numbers[y] * np.exp(-BEFORE_SPAWNING * z[y]) @ (STOCK_WEIGHT * MATURITY)
        survivors = numbers[y] * np.exp(-z[y])
        numbers[y + 1] = [shepherd(spawners, **CURVE) * luck[y], *survivors[:-1]]
        numbers[y + 1, -1] += survivors[-1]
    numbers, f = numbers[BURN_IN:], f[BURN_IN:]
    error = rng.lognormal(-(CATCH_SD**2) / 2, CATCH_SD, f.shape)
    tables: dict[str, ArrayLike] = {
        "canum": (catch_from_numbers(numbers, NATURAL_MORTALITY, f) * error).round(),
        "natmor": NATURAL_MORTALITY,
        "west": STOCK_WEIGHT,
        "weca": CATCH_WEIGHT,
        "matprop": MATURITY,
        "fprop": BEFORE_SPAWNING,
        "mprop": BEFORE_SPAWNING,
        "true_numbers": numbers.round(),
        "true_f": f.round(4),
    }
    index, columns = pd.Index(YEARS, name="year"), [*AGES[:-1], f"{AGES[-1]}+"]
    return {
        name: pd.DataFrame(np.broadcast_to(values, f.shape), index, columns).reset_index()
        for name, values in tables.items()
    } | {"true_curve": pd.DataFrame([CURVE])}


def write(folder: Path, seed: int = SEED) -> None:
    for name, table in simulate(seed).items():
        text = table.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        title = f"# Simulated stock, not real data: {name}\n"
        (folder / f"{name}.csv").write_text(title + text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(__file__).parent)
