"""Errors that one of the add-on's operators can repair. The Net panel shows that operator's button."""

from ..engine import GeometryError


class RepairableError(GeometryError):
    #: The `bl_idname` of the operator that repairs it.
    remedy: str


class DamagedNetError(RepairableError):
    """The mesh's vertices are no longer the net's control points: some were added, deleted or made invalid."""

    remedy = "rational.restore_net"

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} Undo, or press Restore Net. {advice}".rstrip())


class NoResultError(RepairableError):
    """The net's result was deleted, or has become an ordinary object."""

    remedy = "rational.rebuild_result"

    def __init__(self, cause: str = "") -> None:
        super().__init__(f"{cause} The net has no result. Press Rebuild Result.".lstrip())


def remedy_of(error: GeometryError) -> str:
    """Return the `bl_idname` of the operator that repairs the error, or "" if none does."""
    return error.remedy if isinstance(error, RepairableError) else ""
