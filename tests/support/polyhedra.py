"""Small polygon meshes, each as (vertices, faces), wound outwards."""

import numpy as np


def cube():
    """From -1 to 1."""
    vertices = np.moveaxis(np.indices((2, 2, 2)), 0, -1).reshape(-1, 3) * 2.0 - 1
    return vertices, [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]


def prism(sides):
    """Of radius 1 and height 2, with one face at each end."""
    angles = 2 * np.pi * np.arange(sides) / sides
    vertices = [(np.cos(angle), np.sin(angle), z) for z in (-1, 1) for angle in angles]
    walls = [[k, (k + 1) % sides, (k + 1) % sides + sides, k + sides] for k in range(sides)]
    return np.array(vertices), [*walls, [*range(sides)][::-1], [*range(sides, 2 * sides)]]


def grid(points, closed=False):
    """The quads of points (m, n, 3), row by row. Each starts at its lowest row and column, and runs along m first."""
    m, n = points.shape[:2]
    cells = np.ndindex(m - (not closed), n - (not closed))
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    return points.reshape(-1, 3), [[(i + a) % m * n + (j + b) % n for a, b in corners] for i, j in cells]


def torus(m, n):
    """The points (m, n, 3) of a ring."""
    u, v = np.meshgrid(2 * np.pi * np.arange(m) / m, 2 * np.pi * np.arange(n) / n, indexing="ij")
    return np.stack([(3 + np.cos(v)) * np.cos(u), (3 + np.cos(v)) * np.sin(u), np.sin(v)], axis=-1)


def hull(points):
    """The convex hull's triangles, for points that are all on it."""
    from scipy.spatial import ConvexHull

    faces = ConvexHull(points).simplices
    outwards = np.linalg.det(points[faces] - points.mean(axis=0)) > 0
    return points, np.where(outwards[:, None], faces, faces[:, ::-1])
