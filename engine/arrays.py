"""Array types, checks of a caller's arguments, and small array functions.

Each check takes the argument's `name` for its message, returns the converted value, and raises `GeometryError`.
"""

import operator
from collections.abc import Container, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import tolerances
from .errors import GeometryError

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Interval = tuple[float, float]

#: Products of up to four coordinates, as curvature needs, stay finite below this.
LARGEST = 1e75

#: Numbers in one working table, which at 1 MB stays in cache. With a power of two, rows would compete for cache sets.
BLOCK_NUMBERS = 130_000

_Array = TypeVar("_Array", bound=NDArray[Any])


def numbers(values: ArrayLike, name: str) -> Floats:
    """View or convert `values` as float64, without looking at them."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiubO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise GeometryError(f"The {name} must be real numbers, in rows of equal length.")


def finite(values: ArrayLike, name: str) -> Floats:
    """Copy `values` as float64, refusing NaN, infinity and absurd magnitudes."""
    array = np.array(numbers(values, name), order="C")
    valid = np.abs(array) <= LARGEST
    if not valid.all():
        index = np.unravel_index(np.argmin(valid), array.shape)
        place = f" at index {', '.join(map(str, index))}" if index else ""
        found = "NaN" if np.isnan(array[index]) else f"{array[index]:g}"
        raise GeometryError(f"The {name} must be finite and below {LARGEST:g}, but found {found}{place}.")
    return array


def number(value: ArrayLike, name: str) -> float:
    """One finite number."""
    array = finite(value, name)
    if array.ndim:
        raise GeometryError(f"The {name} must be one number, not an array of shape {array.shape}.")
    return float(array)


def positive(value: ArrayLike, name: str) -> float:
    """One finite number above zero."""
    result = number(value, name)
    if result <= 0:
        raise GeometryError(f"The {name} must be above zero, not {result:g}.")
    return result


def whole(value: Any, name: str, least: int = 0) -> int:
    """An integer of at least `least`."""
    try:
        result = int(operator.index(value))
    except TypeError:
        raise GeometryError(f"The {name} must be a whole number, not {value!r}.") from None
    if result < least:
        raise GeometryError(f"The {name} must be at least {least}, not {result}.")
    return result


def flag(value: Any, name: str) -> bool:
    """True or false; also as 1 or 0, and None for false."""
    if value is None or (isinstance(value, int | np.integer | np.bool_) and value in (0, 1)):
        return bool(value)
    raise GeometryError(f"The option {name} must be True or False, not {value!r}.")


def one_of(value: Any, names: Container[str]) -> bool:
    """Whether a value of any type is among these names."""
    return isinstance(value, str) and value in names


def interval(values: ArrayLike, name: str = "domain") -> Interval:
    """Two finite numbers in rising order."""
    array = finite(values, name)
    if array.shape != (2,) or not array[0] < array[1]:
        raise GeometryError(f"The {name} must be (start, end) with start below end, not {array.tolist()}.")
    start, end = array.tolist()
    if end - start < 1 / LARGEST:
        require_apart(array, f"ends of the {name}")
    return start, end


def require_apart(values: Floats, name: str) -> None:
    """Refuse rising values that differ, but by so little that dividing by their difference may overflow."""
    steps, least = np.diff(values), max(1.0, float(values[-1] - values[0])) / LARGEST
    if (close := np.flatnonzero((steps > 0) & (steps < least))).size:
        first, second = values[close[0] : close[0] + 2].tolist()
        raise GeometryError(f"The {name} {first!r} and {second!r} differ by less than {least:.0e}. Move them apart.")


def pair(values: Any, name: str) -> tuple[Any, Any]:
    """The u and the v part of a surface's argument."""
    try:
        along_u, along_v = values
    except (TypeError, ValueError):
        raise GeometryError(f"The {name} of a surface must be a pair: along u, and along v.") from None
    return along_u, along_v


def inside(parameters: Floats, domain: Interval, name: str = "t") -> Floats:
    """The parameters, with rounding errors past the domain's ends clipped and anything worse refused."""
    if not parameters.size:
        return parameters
    start, end = domain
    low, high = parameters.min(), parameters.max()
    if start <= low and high <= end:
        return parameters
    magnitude = max(abs(start), abs(end))
    slack = 2 * tolerances.DOUBLE_ROUNDING * magnitude
    slack += min(tolerances.SAME_PARAMETER * magnitude, tolerances.DOMAIN_OVERSTEP * (end - start))
    if start - slack <= low and high <= end + slack:
        return np.clip(parameters, start, end)
    outside = high if low >= start - slack else low
    found = "NaN" if np.isnan(outside) else f"{outside:.15g}"
    raise GeometryError(f"The parameter {name} = {found} is outside the domain [{start:.15g}, {end:.15g}].")


def frozen(array: _Array) -> _Array:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array


def blocks(count: int, numbers_each: int, least: int = 16) -> Iterator[slice]:
    """Yield slices over `count` items, each so short that a table of `numbers_each` per item stays in cache."""
    step = max(least, BLOCK_NUMBERS // numbers_each)
    return (slice(start, start + step) for start in range(0, count, step))


def lengths(vectors: Floats) -> Floats:
    """Euclidean lengths along the last axis."""
    result: Floats = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return result


def unit(vectors: Floats) -> Floats:
    """Vectors (..., d) scaled to length one; zero stays zero."""
    size = lengths(vectors)[..., None]
    return vectors / np.where(size > 0, size, 1.0)


def largest_coordinates(points: Floats) -> Floats:
    """`abs(points).max(axis=-1)` for points (..., 3), without NumPy's slow reduction along so short an axis."""
    sizes = np.abs(points)
    return np.asarray(np.maximum(np.maximum(sizes[..., 0], sizes[..., 1]), sizes[..., 2]))


def extent(points: Floats) -> float:
    """The diagonal of the bounding box of points (..., d)."""
    if not points.size:
        return 0.0
    # NumPy reduces a contiguous row many times as fast as a column.
    return float(lengths(np.ptp(np.ascontiguousarray(points.reshape(-1, points.shape[-1]).T), axis=1)))


def turning_angles(legs: Floats) -> Floats:
    """The angles (n-1,) between consecutive vectors (n, d), none of which is zero. Small angles keep their digits."""
    units = legs / lengths(legs)[:, None]
    result: Floats = 2 * np.arctan2(lengths(units[1:] - units[:-1]), lengths(units[1:] + units[:-1]))
    return result


def grid_legs(indices: Ints) -> Ints:
    """Return the edges (k, 2) of a control polygon or net whose vertices have these indices (n,) or (m, n)."""
    rows = [indices] if indices.ndim == 1 else [indices, indices.T]
    return np.concatenate([np.stack([row[:-1], row[1:]], axis=-1).reshape(-1, 2) for row in rows])


def transformed(points: Floats, matrix: Floats) -> Floats:
    """Points (..., d) under an affine map, given as a (d+1, d+1) matrix."""
    return points @ matrix[:-1, :-1].T + matrix[:-1, -1]


def padded_to_3d(points: Floats) -> Floats:
    """Points (..., d) with d up to 3, padded with zeros to (..., 3)."""
    missing = 3 - points.shape[-1]
    if missing < 0:
        raise GeometryError(f"This needs points of at most 3 dimensions, not {points.shape[-1]}.")
    return np.concatenate([points, np.zeros((*points.shape[:-1], missing))], axis=-1) if missing else points
