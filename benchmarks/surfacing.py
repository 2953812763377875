"""Fit Surface beside SciPy's least-squares spline, Mesh to Patches, and how both grow."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import bpy
import numpy as np
from scaling import megabytes
from scipy.interpolate import LSQBivariateSpline
from timing import Work, at_most, medians, milliseconds, peak_bytes, row

from bl_ext.user_default.rational_bezier.engine import interpolation, modelling

FIT_SECONDS, MOST_BYTES, PATCHES_SECONDS, TOLERANCE = 5, 500 * 2**20, 3, 1e-3


def franke(count: int) -> np.ndarray:
    """Random points on Franke's test function over the unit square."""
    x, y = 9 * np.random.default_rng(0).random((2, count))
    hills = 0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4) + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
    z = hills + 0.5 * np.exp(-((x - 7) ** 2 + (y - 3) ** 2) / 4) - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
    return np.column_stack([x / 9, y / 9, z])


def vault(count: int) -> np.ndarray:
    """Random points on three quarters of a rippled cylinder, which is no height field."""
    angles, z = np.random.default_rng(0).random((2, count)) * [[1.5 * np.pi], [2]]
    radii = 1 + 0.1 * np.sin(3 * angles) * np.cos(3 * z)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), z])


def scipy_fit(points: np.ndarray, counts: tuple[int, ...]) -> LSQBivariateSpline:
    return LSQBivariateSpline(*points.T, *(np.linspace(0, 1, count - 2)[1:-1] for count in counts))


def scipy_error(points: np.ndarray, counts: tuple[int, ...]) -> float:
    """The largest distance from the tangent plane below a point, which compares with ours as the height does not."""
    spline, (x, y, z) = scipy_fit(points, counts), points.T
    return float((np.abs(spline.ev(x, y) - z) / np.hypot(1, np.hypot(spline.ev(x, y, 1), spline.ev(x, y, 0, 1)))).max())


def beside_scipy(points: np.ndarray) -> None:
    """SciPy is given the number of control points that we find, on even knots. It has no target."""
    work = partial(interpolation.approximate_surface, points, TOLERANCE)
    fit = work()
    counts = fit.surface.weights.shape
    ours, theirs = medians(work, partial(scipy_fit, points, counts), rounds=3)
    name, error = f"The same with {counts[0]} × {counts[1]} control points", scipy_error(points, counts)
    row(f"{name}: time", milliseconds(ours), f"LSQBivariateSpline: {milliseconds(theirs)}", ours / theirs, "", True)
    row(f"{name}: error", f"{fit.max_error:.2g}", f"LSQBivariateSpline: {error:.2g}", fit.max_error / error, "", True)


def scaling(name: str, small: Work, large: Work, seconds: float) -> None:
    """Report time and memory beside their limits, and beside those of a tenth of the input."""
    before, after = medians(small, large, rounds=3)
    at_most(f"{name}: time", after, "limit", seconds, 1)
    at_most(f"{name}: time", after, "a tenth", before, 12)
    before, after = peak_bytes(small), peak_bytes(large)
    for base, size, target in [("limit", MOST_BYTES, 1), ("a tenth", before, 12)]:
        ratio = after / size
        row(f"{name}: memory", megabytes(after), f"{base}: {megabytes(size)}", ratio, f"≤ {target}", ratio <= target)


def fitting() -> None:
    for sheet in (vault, franke):
        small, large = (partial(interpolation.approximate_surface, sheet(n), TOLERANCE) for n in (10_000, 100_000))
        scaling(f"Fit Surface, 100,000 points ({sheet.__name__})", small, large, FIT_SECONDS)
    beside_scipy(franke(100_000))


def torus(rings: int) -> Any:
    """A mesh of 100 quads for each ring."""
    bpy.ops.mesh.primitive_torus_add(major_segments=rings, minor_segments=100)
    return bpy.context.active_object


@contextmanager
def unprinted() -> Iterator[None]:
    """Keep an operator's report out of the table. Blender prints it past `sys.stdout`."""
    output, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)
        os.close(nowhere)


def run_operator(source: Any) -> None:
    """Convert the mesh, and delete its net and result. A larger mesh gets a lower resolution."""
    context: Any = bpy.context
    context.view_layer.objects.active = source
    source.select_set(True)
    with unprinted():
        bpy.ops.rational.mesh_to_patches(hide_source=False)  # type: ignore[attr-defined]
    objects = [context.active_object, *context.active_object.children]
    bpy.data.batch_remove([*objects, *(obj.data for obj in objects)])


def patches() -> None:
    sources = [torus(10), torus(100)]
    bpy.ops.object.select_all(action="DESELECT")
    arrays = [
        ([v.co[:] for v in obj.data.vertices], [face.vertices[:] for face in obj.data.polygons]) for obj in sources
    ]
    small, large = (partial(modelling.subdivision_patches, *each) for each in arrays)
    scaling("Patches of 10,000 quads", small, large, PATCHES_SECONDS)
    small, large = (partial(run_operator, obj) for obj in sources)
    scaling("Mesh to Patches on 10,000 quads, with net and result", small, large, PATCHES_SECONDS)


def main() -> None:
    fitting()
    patches()
