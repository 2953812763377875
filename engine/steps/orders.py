"""Count the distinct orders of an algorithm's steps, and pick one by its number, without listing them.

Two steps are equal if they run along one axis with proportional factors, so an order is a permutation of a multiset.
Orders are numbered lexicographically from 0: u before v, linear before quadratic, then by the factor's ratio b : a.
"""

import math
from collections import Counter
from typing import Any

from ..algorithms import methods
from ..algorithms.methods import Step
from ..arrays import whole
from ..errors import GeometryError
from ..shapes import Shape


def _step_key(step: Step) -> tuple[float, ...]:
    first = next((value for value in step.factor if value), 1.0)
    # Six digits, since factors pass through single precision in Blender.
    return step.axis, len(step.factor), *(float(f"{value / first:.6g}") for value in step.factor)


def _step_keys(shape: Shape, method: str, order: Any = None) -> list[tuple[float, ...]]:
    methods.require(shape, method)
    ordered = method in ("factored", "de_casteljau", "de_boor")
    return list(map(_step_key, methods.steps_of(shape, method, order))) if ordered else []


def _permutation_count(counts: Counter[Any]) -> int:
    return math.factorial(counts.total()) // math.prod(map(math.factorial, counts.values()))


def count_orders(shape: Shape, method: str = "factored") -> int:
    """Return the number of distinct orders in which a method can take its steps. Equal steps are interchangeable.

    Args:
        shape: A curve or a surface.
        method: One of `methods_for(shape)`.

    Raises:
        GeometryError: If the method does not apply to the shape.
    """
    return _permutation_count(Counter(_step_keys(shape, method)))


def nth_order(shape: Shape, number: int, method: str = "factored") -> tuple[int, ...]:
    """Return an order of a method's steps, as the permutation that `evaluate` and `construct` take as `order`.

    Args:
        shape: A curve or a surface.
        number: Which of the distinct orders, from 0 to `count_orders(shape, method) - 1`.
        method: One of `methods_for(shape)`.

    Raises:
        GeometryError: If there is no such order, or the method does not apply to the shape.
    """
    keys = _step_keys(shape, method)
    left, unused, order = Counter(keys), list(range(len(keys))), []
    if (number := whole(number, "number of the order")) >= (count := _permutation_count(left)):
        raise GeometryError(f"There are {count} distinct orders, numbered from 0, so there is no order {number}.")
    while unused:
        for key in sorted(+left):
            if number < (starting := count * left[key] // len(unused)):
                break
            number -= starting
        count, left[key] = starting, left[key] - 1
        order.append(unused.pop([keys[k] for k in unused].index(key)))
    return tuple(order)


def order_number(shape: Shape, order: Any = None, method: str = "factored") -> int:
    """Return the number, from 0, of an order of a method's steps. It is the inverse of `nth_order`.

    Args:
        shape: A curve or a surface.
        order: A permutation of the steps' indices, or letters such as "uvvu"; by default the steps as listed.
        method: One of `methods_for(shape)`.

    Raises:
        GeometryError: If the order is invalid, or the method does not apply to the shape.
    """
    keys = _step_keys(shape, method, order)
    left, number = Counter(keys), 0
    count = _permutation_count(left)
    for key in keys:
        number += count * sum(times for other, times in left.items() if other < key) // left.total()
        count = count * left[key] // left.total()
        left[key] -= 1
    return number
