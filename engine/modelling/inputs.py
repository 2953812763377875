"""Checks on the arguments that the modelling tools share."""

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

from numpy.typing import ArrayLike

from ..arrays import Floats, finite, lengths, padded_to_3d, whole
from ..errors import GeometryError, PoleError
from ..shapes import Curve, Shape
from ..topology import Model, shape_list

Shapes = Shape | Iterable[Shape]
#: What messages call the shapes that have knots.
TENSORS = "curves and tensor-product surfaces"
#: Positions in a list of shapes; None stands for all that suit the tool.
Pieces = Iterable[int] | None

_Shape = TypeVar("_Shape", bound=Shape)
_Options = ParamSpec("_Options")


class _Tool(Protocol[_Options]):
    @overload
    def __call__(self, shapes: Model, *args: _Options.args, **kwargs: _Options.kwargs) -> Model: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, shapes: Shapes, *args: _Options.args, **kwargs: _Options.kwargs) -> list[Shape]: ...


def model_or_list(edit: Callable[Concatenate[Model, _Options], Model]) -> _Tool[_Options]:
    """Let a function that edits a model also take one shape or a list of them, and then return a list."""

    @wraps(edit)
    def tool(shapes: Shapes, *args: _Options.args, **kwargs: _Options.kwargs) -> Model | list[Shape]:
        return like_input(shapes, edit(Model.of(shapes), *args, **kwargs))

    return cast(_Tool[_Options], tool)


def like_input(given: Shapes, edited: Model) -> Model | list[Shape]:
    """Return the edited model if the caller gave a model, and else a list of its shapes."""
    # Finding the edges now lets go of the models that came before.
    return edited.with_edges(edited.edges) if isinstance(given, Model) else list(edited)


def vector(value: ArrayLike, name: str) -> Floats:
    """Two or three coordinates, as three."""
    array = finite(value, name)
    if array.shape not in [(2,), (3,)]:
        raise GeometryError(f"The {name} needs 2 or 3 coordinates, found shape {array.shape}.")
    return padded_to_3d(array)


def nonzero_vector(value: ArrayLike, name: str) -> Floats:
    """Return `vector(value, name)`; raise if it is zero."""
    array = vector(value, name)
    if not lengths(array):
        raise GeometryError(f"The {name} is zero. Give it a length.")
    return array


def spatial(shape: _Shape) -> _Shape:
    """The shape with three coordinates to a point."""
    return shape if shape.dimension == 3 else shape.with_points(padded_to_3d(shape.points))


def pole_free(shapes: Shapes) -> list[Shape]:
    """Return one shape or several as a list; raise `PoleError` if any has a zero of its denominator."""
    found = shape_list(shapes)
    for index, shape in enumerate(found):
        if shape.has_pole():
            raise PoleError(f"Piece {index} has a pole, where it runs to infinity. Change its weights first.")
    return found


def curves_in_space(curves: Shapes) -> list[Curve]:
    """Return the curves as a list, each in 3D and of degree 1 at least; raise for a surface or a pole."""
    found = []
    for index, shape in enumerate(pole_free(curves)):
        if not isinstance(shape, Curve):
            raise GeometryError(f"This needs curves, but piece {index} is a {shape.label}. Take its boundary first.")
        found.append(spatial(shape if shape.degree else shape.elevate()))
    return found


def piece_index(shapes: Sequence[Shape], index: Any) -> int:
    """Return a caller's index into the shapes as an int; raise if there is no such shape."""
    if (number := whole(index, "piece")) >= len(shapes):
        raise GeometryError(f"There is no piece {number}: they are numbered from 0 to {len(shapes) - 1}.")
    return number


def pieces_of_kind(shapes: Sequence[Shape], pieces: Pieces, kind: type | tuple[type, ...], what: str) -> dict[int, Any]:
    """Return {index: shape} for those of `pieces` that are of the class `kind`; raise, naming `what`, if none is."""
    if pieces is not None and not isinstance(pieces, Iterable):
        raise GeometryError(f"The pieces must be a list of positions, such as [0], not {pieces!r}.")
    indices = range(len(shapes)) if pieces is None else [piece_index(shapes, index) for index in pieces]
    if not (found := {index: shapes[index] for index in indices if isinstance(shapes[index], kind)}):
        raise GeometryError(f"This works on {what}, and none is among the chosen pieces.")
    return found
