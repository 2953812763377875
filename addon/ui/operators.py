"""Base classes for operators: they report errors and warnings, and explain why a tool is disabled."""

from collections.abc import Callable, Iterable
from typing import Any

from bpy.types import Operator
from bpy_extras.object_utils import AddObjectHelper, add_object_align_init

from ...engine import GeometryError, Shape
from ..blender import Context, Object, Outcome
from ..live import editing, updating
from ..nets import reading, selection


class Tool(Operator):
    """Implement `run`. A `GeometryError` from it is reported and cancels, so raise before changing the scene."""

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        self._warnings: list[str] = []
        try:
            if reason := self.disabled_reason(context):
                raise GeometryError(reason)
            self.run(context)
        except GeometryError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        # The status bar shows only the last report.
        for warning in self._warnings:
            self.report({"WARNING"}, warning)
        if len(self._warnings) > 1:
            self.report({"WARNING"}, f"There are {len(self._warnings)} warnings. The Info editor lists them.")
        return {"FINISHED"}

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        """Why the tool is disabled, which its tooltip then says; "" if it is not."""
        return ""

    @classmethod
    def poll(cls, context: Context) -> bool:
        # Blender offers Adjust Last Operation only while the tool passes this, even on what it has just made.
        if isinstance(getattr(context, "active_operator", None), cls):
            return True
        if reason := cls.disabled_reason(context):
            cls.poll_message_set(reason)
        return not reason

    def warn(self, warnings: Iterable[str]) -> None:
        """Collect warnings, which are reported once `run` has succeeded."""
        self._warnings += warnings

    def make_from_each(
        self, context: Context, sources: Iterable[Any], make: Callable[[Context, Any], list[Object]]
    ) -> None:
        """Make objects from each source, and select them all. An error is only a warning if another source worked."""
        objects, errors = [], []
        for source in sources:
            try:
                objects += make(context, source)
            except GeometryError as error:
                errors.append(str(error))
        if not objects:
            raise GeometryError("\n".join(errors))
        selection.activate(context, objects)
        self.warn(errors)

    def add_net(
        self, context: Context, shapes: editing.Shapes, name: str, matrix: Any = None, **density: Any
    ) -> Object:
        """Create a net, and leave it selected and active in Object Mode."""
        net = editing.create(shapes, name, **density)
        if matrix is not None:
            net.matrix_world = matrix
        selection.activate(context, [net])
        self.warn(updating.status(net).warnings)
        return net


class NetTool(Tool):
    """A tool for the active net, which may be chosen through its result."""

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        return "Select a rational net or its result" if selection.active_net(context) is None else ""

    def net(self, context: Context) -> Object:
        reading.require_net(net := selection.active_net(context))
        return net

    def net_with_selection(self, context: Context) -> Object:
        """Return the active net. If other nets in Edit Mode have selected points, warn, or raise if only they have."""
        net = self.net(context)
        if others := selection.others_with_points(context):
            if not selection.weights(net):
                raise GeometryError(
                    f'The selected points are in "{others[0].name}", but "{net.name}" is active. Click one of them.'
                )
            self.warn([f'This acts on the active net only, which is "{net.name}".'])
        return net


class AddTool(Tool, AddObjectHelper):
    """Adds `shapes()` at the 3D cursor, with Blender's usual Align, Location and Rotation options.

    A `resolution` property, if there is one, goes to the new net.
    """

    net_name = "Net"

    def shapes(self) -> Shape | Iterable[Shape]:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        matrix, resolution = add_object_align_init(context, self), getattr(self, "resolution", 16)
        self.add_net(context, self.shapes(), self.net_name, matrix, resolution=resolution)

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        for name in [*type(self).__annotations__, "align", "location", "rotation"]:
            layout.prop(self, name)
