"""Sheets to fit: each maps x and y from -1 to 1 to points (..., 3)."""

import numpy as np

from support import polyhedra


def height(x, y):
    return 0.3 * np.sin(2 * x) * np.cos(2 * y)


def wave(x, y):
    return np.stack([x, y, height(x, y)], axis=-1)


def cylinder(degrees):
    """A part of the unit cylinder round the z axis."""
    half = np.radians(degrees) / 2
    return lambda x, y: np.stack([np.cos(half * x), np.sin(half * x), y], axis=-1)


def cap(degrees):
    """The unit sphere down to this angle from its top, with equal areas."""

    def sheet(x, y):
        z = 1 - (1 - np.cos(np.radians(degrees))) * (y + 1) / 2
        return np.stack([np.sqrt(1 - z**2) * np.cos(np.pi * x), np.sqrt(1 - z**2) * np.sin(np.pi * x), z], axis=-1)

    return sheet


def roll(x, y):
    """More than one and a half turns of a spiral."""
    return np.stack([(1.4 + 0.4 * x) * np.cos(5 * x), (1.4 + 0.4 * x) * np.sin(5 * x), y], axis=-1)


def ramp(x, y):
    """A helicoid, which overlaps itself when it is unrolled."""
    return np.stack([(1 + y / 2) * np.cos(5 * x), (1 + y / 2) * np.sin(5 * x), x], axis=-1)


def scattered(sheet, count, seed=0):
    return sheet(*np.random.default_rng(seed).uniform(-1, 1, (2, count)))


def meshed(sheet, m, n):
    """The vertices and quads of a grid on the sheet."""
    return polyhedra.grid(sheet(*np.meshgrid(np.linspace(-1, 1, m), np.linspace(-1, 1, n), indexing="ij")))
