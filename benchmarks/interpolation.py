"""The default interpolation: its time for a typical selection, how time and memory grow, and the paper's methods."""

from contextlib import suppress
from functools import partial

import numpy as np
from timing import at_most, medians, milliseconds, peak_bytes, row, tenfold_medians

from bl_ext.user_default.rational_bezier.engine import GeometryError, interpolate

LIMIT, CLUSTERED_LIMIT = 0.05, 0.5


def outlines(count: int) -> dict[str, np.ndarray]:
    """A helix gives the smooth spline; steps of very unequal length make it tighten too."""
    random, angles = np.random.default_rng(4), 0.3 * np.arange(count)
    steps = random.normal(size=(count, 3)) * 10 ** random.uniform(-4, 0, (count, 1))
    return {"helix": np.column_stack([np.cos(angles), np.sin(angles), 0.1 * angles]), "jagged": steps.cumsum(axis=0)}


def answer_or_refuse(seed: int, method: str) -> None:
    """Interpolate 60 points in tight clusters, which need hundreds of pieces of degree 59."""
    random = np.random.default_rng(seed)
    sizes = np.where(random.random((60, 1)) < 0.25, 1, 10 ** random.uniform(-7, -2))
    with suppress(GeometryError):
        interpolate((np.abs(random.normal(size=(60, 3))) * sizes).cumsum(axis=0), method=method)


def clustered() -> None:
    for method in ("continued_fraction", "pole_free", "graph"):
        slowest = max(medians(partial(answer_or_refuse, seed, method))[0] for seed in range(5))
        name, ratio = f"60 clustered points, {method}, slowest of 5", slowest / CLUSTERED_LIMIT
        row(name, milliseconds(slowest), "500 ms", ratio, "≤ 1", ratio <= 1)


def main() -> None:
    clustered()
    few, many, most = outlines(100), outlines(10_000), outlines(100_000)
    for name in few:
        works = [partial(interpolate, points[name]) for points in (few, many, most)]
        for work in works:
            fit = work()
            assert fit.max_error <= 1e-9 * np.ptp(fit.points)
        [short], (base, long) = medians(works[0]), tenfold_medians(works[1], works[2])
        row(f"Interpolate 100 points, {name}", milliseconds(short), "50 ms", short / LIMIT, "≤ 1", short <= LIMIT)
        at_most(f"Interpolate 100,000 points, {name}", long, "10,000 points", base, 15)
        small, large = (peak_bytes(work) / 2**20 for work in works[1:])
        row(
            "The same, memory",
            f"{large:.3g} MB",
            f"10,000 points: {small:.3g} MB",
            large / small,
            "≤ 12",
            large <= 12 * small,
        )
