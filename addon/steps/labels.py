"""Finding room for labels in a drawing."""

from collections.abc import Callable

import numpy as np

from ...engine.arrays import Floats
from ...engine.tolerances import TINY
from .figure import Figure

_ANGLES = np.radians(np.arange(45, 405, 30))
_AROUND = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)


def offsets(drawn: Figure, flatten: Callable[[Floats], Floats], distance: float) -> Floats:
    """For each label, the offset (2,) of its centre to where it is farthest from lines and from earlier labels.

    `flatten` maps points to the plane of the drawing. Captions, which hold a space, stay where they are.
    """
    result = np.zeros((len(drawn.labels), 2))
    if not drawn.labels:
        return result
    lines = [each.lines for each in drawn.strokes] + [drawn.outline]
    ends = flatten(np.concatenate([np.stack([x[:, :-1], x[:, 1:]], axis=2).reshape(-1, 2, 3) for x in lines]))
    for k, label in enumerate(drawn.labels):
        if " " not in label.text:
            places = flatten(label.point) + distance * _AROUND
            towards, along = places[:, None] - ends[:, 0], ends[:, 1] - ends[:, 0]
            shares = (towards * along).sum(axis=2) / ((along * along).sum(axis=1) + TINY)
            gaps = np.linalg.norm(towards - np.clip(shares, 0, 1)[..., None] * along, axis=2)
            best = np.fmin.reduce(gaps, axis=1, initial=distance * 0.95).argmax()
            result[k] = distance * _AROUND[best]
            # A label is about as wide as its distance.
            taken = places[best] + distance * 0.5 * np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]])
            ends = np.concatenate([ends, taken])
    return result
