"""One smoothing fit to a sample of the points, and how far each of them is from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import tolerances
from ...arrays import Floats, Ints, lengths
from ...kernels.space import Space
from ...kernels.surface_fitting import Energy, fit_surface
from ...queries.nearest import nearest_sites
from ...queries.projection import correct_surface_parameters
from ...shapes import NurbsSurface

#: Fairness is the thin-plate energy, plus that of the third derivatives times the square of this part of the extent.
#: Over a shorter gap the surface keeps its curvature, and over a longer one it flattens.
_STIFF_LENGTH = 0.1
_FAIRNESS = [
    (math.comb(order, du) * _STIFF_LENGTH ** (2 * order - 4), du, order - du)
    for order in (2, 3)
    for du in range(order + 1)
]
#: The energy's term in the mean squared error is this times the square of the error that is aimed at.
_FAIRNESS_SHARE = 0.4
#: But it damps the shortest wave that the knots can hold by at most about this part.
_MOST_DAMPING = 0.3
#: The domain is larger than the parameters' range by this part on each side, so that they have room to move.
_MARGIN = 0.03
#: Away from the points the surface is stiffer: twice as stiff at this part of the extent, and at most so many times.
_GAP, _MOST_STIFFNESS = 0.02, 100
_MAP_SIZE = 48
#: A surface swings if it leaves the points by this part of the extent, plus this many times the parameters' distance.
_SWING, _SWING_SLOPE = 0.15, 3.5


@dataclass(frozen=True, eq=False)
class Trial:
    """A surface and its energy, with the indices (n,), parameters (n, 2) and distances (n,) of a sample of points.

    The next fit gets the usual smoothing times `fairness`.
    """

    surface: NurbsSurface
    bending: float
    sample: Ints
    uv: Floats
    distances: Floats
    fairness: float = 1.0

    @property
    def count(self) -> int:
        """The number of control points."""
        return int(self.surface.weights.size)

    @cached_property
    def error(self) -> float:
        return float(self.distances.max())

    @cached_property
    def norm(self) -> float:
        """The distances' power mean of order 4, which is steadier than their maximum, and still follows it."""
        return float(np.mean((self.distances**2) ** 2) ** 0.25) + tolerances.DOUBLE_ROUNDING

    def select(self, positions: Ints) -> "Trial":
        """The same surface with a part of the sample."""
        return replace(self, sample=self.sample[positions], uv=self.uv[positions], distances=self.distances[positions])


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points to fit.

    Attributes:
        points: The points (n, 3), of extent one.
        uv: Their first parameters (n, 2), from zero up and at about the points' true distances.
        near: The error below which a surface is good enough to correct the parameters.
        tolerance: The largest distance allowed.
        free_count: So many control points may be spent on errors that look like noise.
    """

    points: Floats
    uv: Floats
    near: float
    tolerance: float
    free_count: int

    def first_fit(self, degree: int, sample: Ints) -> Trial:
        """One Bézier patch."""
        spaces = [Space.bezier(degree, (-_MARGIN * end, end + _MARGIN * end)) for end in self.uv.max(axis=0).tolist()]
        return self._fit(spaces, sample, self.uv[sample], _most_smoothing(spaces), None)

    def refit(self, trial: Trial, spaces: Sequence[Space] | None = None, weights: Floats | None = None) -> Trial:
        """Fit at a trial's corrected parameters, on its own knots or on others."""
        spaces, aim = spaces or trial.surface.spaces, max(self.tolerance, trial.norm)
        smoothing = min(_FAIRNESS_SHARE * aim**2 / max(trial.bending, aim**2), _most_smoothing(spaces))
        # Projection onto a surface that is still far off would bunch the parameters, or lead to another fold of a roll.
        uv = trial.uv if trial.norm <= self.near else self.uv[trial.sample]
        return replace(
            self._fit(spaces, trial.sample, uv, trial.fairness * smoothing, weights), fairness=trial.fairness
        )

    def measured(self, trial: Trial, others: Ints) -> Trial:
        """The same surface, with other points after those of its sample."""
        if not len(others):
            return trial
        uv, distances = correct_surface_parameters(trial.surface, self.uv[others], self.points[others], 2)
        uv, distances = np.vstack([trial.uv, uv]), np.append(trial.distances, distances)
        return replace(trial, sample=np.append(trial.sample, others), uv=uv, distances=distances)

    def swings(self, trial: Trial) -> bool:
        """Whether the surface is somewhere much farther from the points than their parameters account for."""
        nearest, gaps = self._map
        grid = trial.surface.grid(*(np.linspace(0, end, _MAP_SIZE) for end in self.uv.max(axis=0)))
        # Not the points themselves, since one may be a stray.
        feet = trial.surface.evaluate(*np.moveaxis(self.uv[nearest], 2, 0))
        return bool((lengths(grid - feet) > _SWING + _SWING_SLOPE * gaps).any())

    @cached_property
    def _map(self) -> tuple[Ints, Floats]:
        """For each node of a grid over the parameters' range, the nearest point, and about how far that is."""
        steps, shape = self.uv.max(axis=0) / (_MAP_SIZE - 1), (_MAP_SIZE, _MAP_SIZE)
        nodes = np.indices(shape).reshape(2, -1).T * steps
        taken, points = np.unique(np.rint(self.uv / steps).astype(int) @ [_MAP_SIZE, 1], return_index=True)
        nearest = nearest_sites(nodes[taken], nodes)
        return points[nearest].reshape(shape), lengths(nodes - nodes[taken[nearest]]).reshape(shape)

    def _stiffness(self, *parameters: Floats) -> Floats:
        """A factor of the energy on a grid of parameters. It rises with the distance from the points."""
        factors = np.minimum(1 + (self._map[1] / _GAP) ** 2, _MOST_STIFFNESS)
        rows, columns = (
            np.rint(t / end * (_MAP_SIZE - 1)).astype(int) for t, end in zip(parameters, self.uv.max(axis=0))
        )
        return np.asarray(factors.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip"))

    def _fit(
        self, spaces: Sequence[Space], sample: Ints, uv: Floats, smoothing: float, weights: Floats | None
    ) -> Trial:
        energy, weights = Energy(spaces, _FAIRNESS, self._stiffness), np.ones(len(uv)) if weights is None else weights
        coefficients = fit_surface(energy, smoothing * len(uv), uv, self.points[sample], weights)
        surface = NurbsSurface.from_spaces(tuple(spaces), coefficients, None)
        return Trial(
            surface, energy.of(coefficients), sample, *correct_surface_parameters(surface, uv, self.points[sample], 1)
        )


def _most_smoothing(spaces: Sequence[Space]) -> float:
    """The weight of the energy beyond which it would hide what the knots could show.

    It follows the mean span. At the weight that suits the narrowest, the surface could swing freely in all the others.
    """
    area = math.prod(space.domain[1] for space in spaces)
    frequency = math.pi * math.sqrt(math.prod(len(space.spans) for space in spaces) / area)
    return _MOST_DAMPING / (area * frequency**4 * (1 + (_STIFF_LENGTH * frequency) ** 2))
