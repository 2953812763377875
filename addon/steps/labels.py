"""Finding room for labels in a drawing."""

from collections.abc import Callable

import numpy as np

from ...engine.arrays import Floats
from ...engine.tolerances import TINY
from .figure import Figure

_ANGLES = np.radians(np.arange(45, 405, 30))
_DIRECTIONS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)


def offsets(drawn: Figure, flatten: Callable[[Floats], Floats], distance: float) -> Floats:
    """Return a 2D offset of length `distance` for each label, in the direction clearest of lines and earlier labels.

    `flatten` maps 3D points to the plane of the drawing. Captions get no offset.
    """
    result = np.zeros((len(drawn.labels), 2))
    if not drawn.labels:
        return result
    lines = [each.lines for each in drawn.strokes] + [drawn.outline]
    ends = flatten(np.concatenate([np.stack([x[:, :-1], x[:, 1:]], axis=2).reshape(-1, 2, 3) for x in lines]))
    for k, label in enumerate(drawn.labels):
        if not label.is_caption:
            candidates = flatten(label.point) + distance * _DIRECTIONS
            towards, along = candidates[:, None] - ends[:, 0], ends[:, 1] - ends[:, 0]
            fractions = (towards * along).sum(axis=2) / ((along * along).sum(axis=1) + TINY)
            gaps = np.linalg.norm(towards - np.clip(fractions, 0, 1)[..., None] * along, axis=2)
            best = np.fmin.reduce(gaps, axis=1, initial=distance * 0.95).argmax()
            result[k] = distance * _DIRECTIONS[best]
            # Later labels avoid this one, which counts as a cross of two segments about `distance` wide.
            taken = candidates[best] + distance * 0.5 * np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]])
            ends = np.concatenate([ends, taken])
    return result
