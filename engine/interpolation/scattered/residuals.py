"""What is left between points and their surface: signed distances, and whether those are noise or a second layer."""

import numpy as np

from ...arrays import Floats, Ints, blocks, lengths
from ...kernels.polygons import Polygons, means
from ...queries.projection import surface_derivatives
from ...shapes.tensor import TensorShape

#: The correlation between the errors of neighbouring points, below which they are noise.
_NOISE = 0.25
#: The correlation between their magnitudes, above which the points lie in layers. Noise has 0.64 to 0.75.
_LAYERED = 0.87
#: The share of a mesh's edges whose ends bulge to opposite sides, from which it is noisy. Noise has 0.58 to 0.63.
_ALTERNATING = 0.45
#: A smaller share of the points may miss at a crease or a small detail, each by itself.
_LOCAL = 0.02
#: A stray point is this many times as far from the surface as the median. That is 5.4 standard deviations of noise.
_STRAY = 8


def signed_distances(surface: TensorShape, uv: Floats, points: Floats) -> Floats:
    """The distances from points (n, 3) to a surface at their parameters (n, 2); negative behind its normal."""
    derivatives, signed = surface_derivatives(surface), np.empty(len(uv))
    for block in blocks(len(uv), 32):
        place, slopes = derivatives(uv[block])
        offsets, normals = points[block] - place, np.cross(slopes[:, 0], slopes[:, 1])
        signed[block] = np.copysign(lengths(offsets), np.einsum("nd,nd->n", offsets, normals))
    return signed


def is_noise(uv: Floats, signed: Floats, tolerance: float) -> bool:
    """Whether the points beyond the tolerance are so without their neighbours, by noise throughout or as strays."""
    distances = np.abs(signed)
    is_local = _STRAY * np.median(distances) < tolerance and np.mean(distances > tolerance) < _LOCAL
    if is_local and distances.argmax() not in strays(uv, distances, tolerance):
        return False
    own, beside = _neighbouring(uv, signed)
    far = np.abs(own) > tolerance
    return bool(own[far] @ beside[far] <= _NOISE * own[far] @ own[far])


def is_smooth_mesh(points: Floats, mesh: Polygons) -> bool:
    """Whether most neighbouring vertices bulge to the same side. With noise, one bulges where the next is dented."""
    own, others = np.append(mesh.edges, mesh.edges[:, ::-1], axis=0).T
    normals = mesh.vertex_normals(points)
    bulges = np.einsum("nd,nd->n", means(own, points[own] - points[others], len(points)), normals)
    return bool(np.mean(bulges[own] * bulges[others] < 0) < _ALTERNATING)


def are_layers(uv: Floats, signed: Floats) -> bool:
    """Whether neighbouring points are about equally far from the surface, but on either side of it."""
    own, beside = _neighbouring(uv, signed)
    return bool(own @ beside <= _NOISE * own @ own and np.abs(own) @ np.abs(beside) >= _LAYERED * own @ own)


def strays(uv: Floats, distances: Floats, tolerance: float) -> Ints:
    """The points beyond the tolerance that are far from the surface beside their neighbours, and beside most points."""
    order = _path(uv)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(distances[order], 4, "reflect"), 9)
    usual = np.maximum(np.median(windows, axis=1), np.median(distances))
    return np.asarray(order[distances[order] > np.maximum(_STRAY * usual, tolerance)])


def _neighbouring(uv: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The values in another order, and for each that of a point beside it."""
    ordered = values[_path(uv)]
    return ordered, np.roll(ordered, -1)


def _path(uv: Floats) -> Ints:
    """An order in which each point is near the next: up and down narrow strips."""
    strips = (np.argsort(np.argsort(uv[:, 0])) / np.sqrt(2 * len(uv))).astype(int)
    return np.asarray(np.lexsort([np.where(strips % 2, -uv[:, 1], uv[:, 1]), strips]))
