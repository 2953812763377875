"""Seeded plane outlines of real things, sampled as a person would: densely at detail, with gaps that differ widely."""

import numpy as np


def _uneven(random, count):
    """Rising numbers from 0 to 1, whose steps differ by up to a factor of 1, 10 or 100."""
    steps = random.choice([1.5, 10, 100]) ** random.random(count - 1)
    return np.append(0, np.cumsum(steps)) / steps.sum()


def bottle(random):
    body, neck, shoulder = random.uniform(0.5, 1.3), random.uniform(0.1, 0.35), random.uniform(0.5, 0.8)
    z = _uneven(random, random.integers(5, 14))
    radius = neck + (body - neck) / (1 + np.exp((z - shoulder) * random.uniform(8, 40)))
    radius *= 1 - random.uniform(0, 0.5) * np.exp(-z * random.uniform(5, 40))
    return np.column_stack([radius, z * random.uniform(2, 8)])


def hull(random):
    """A waterline: a fine bow, a long parallel middle with no points on it, and a full stern."""
    bow, stern = _uneven(random, random.integers(4, 8)), _uneven(random, random.integers(3, 6))
    fore, middle, aft = random.uniform(2, 5), 10 ** random.uniform(0, 2), random.uniform(1, 3)
    beam = np.concatenate([1 - (1 - bow) ** random.uniform(1.5, 3), 1 - 0.8 * stern ** random.uniform(2, 4)])
    return np.column_stack([beam, np.concatenate([fore * bow, fore + middle + aft * stern])])


def airfoil(random, count=None):
    """A four-digit NACA section, from the trailing edge over the top and back, with cosine spacing."""
    x = (1 - np.cos(np.linspace(0, np.pi, count or random.integers(5, 30)))) / 2
    half = random.uniform(0.3, 1.2) * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1015 * x**4)
    camber = random.uniform(0, 0.3) * x * (1 - x)
    return np.column_stack(
        [np.concatenate([x[::-1], x[1:]]), np.concatenate([(camber + half)[::-1], (camber - half)[1:]])]
    )


def letter(random):
    """Strokes as in J, U, S or L: straight stems with two points, joined by arcs with several."""
    points, heading = [np.zeros(2)], 0.0
    for _ in range(random.integers(1, 4)):
        points.append(points[-1] + 10 ** random.uniform(-0.5, 1.3) * np.array([np.cos(heading), np.sin(heading)]))
        steps, radius = random.integers(2, 6), random.uniform(0.3, 1.5)
        turn = random.choice([-1, 1]) * random.uniform(1, 3) / steps
        for _ in range(steps):
            chord = heading + turn / 2
            points.append(points[-1] + radius * abs(turn) * np.array([np.cos(chord), np.sin(chord)]))
            heading += turn
    return np.array(points)


def stairs(random):
    count = random.integers(3, 12)
    steps = np.eye(2)[np.arange(count) % 2] * random.choice([1.5, 10, 100]) ** random.random((count, 1))
    return np.cumsum(np.vstack([[0, 0], steps]), axis=0)


FAMILIES = [bottle, hull, airfoil, letter, stairs]


def distances_to_polyline(points, corners):
    """Each point's distance from the nearest leg, by trying every leg."""
    legs, offsets = np.diff(corners, axis=0), points[:, None] - corners[:-1]
    along = np.clip((offsets * legs).sum(axis=2) / np.maximum((legs * legs).sum(axis=1), 1e-300), 0, 1)
    return np.linalg.norm(offsets - along[..., None] * legs, axis=2).min(axis=1)
