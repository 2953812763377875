"""Binding a result to its net, so that Blender evaluates it during an animation without any Python.

Each vertex of the result is a weighted sum of control points. The indices and basis values of those sums are attributes
of a *table*: a mesh object that is in no scene, and that the result's data points to.

A surface's first modifier is a Geometry Nodes group that computes the sums. Follow Path and bevels read a curve
before any nodes run, so for a curve the table has the modifier, and drivers copy the table's vertices to its points.
"""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ... import engine
from ..blender import Depsgraph, Mesh, Object, is_editable
from ..nets import parts
from . import nodes, results

#: Custom properties: on a result's data, its table; on the table, the key that `bind` was given.
_TABLE, _MADE_FROM = "rational_table", "rational_table_of"
#: Each point of a curve costs three drivers, and the time to add a driver grows with their number.
MOST_CURVE_POINTS = 2000
#: The nodes nest one level for each degree along v, and each term of a sum takes 20 bytes.
HIGHEST_DEGREE, MOST_TERMS = 200, 12_000_000


def is_table(obj: Object) -> bool:
    return _MADE_FROM in obj


def table_of(result: Object) -> Object | None:
    table = result.data.get(_TABLE)
    return table if isinstance(table, bpy.types.Object) else None


def is_our_modifier(modifier: Any) -> bool:
    if modifier.type == "NODES":
        return nodes.is_ours(modifier.node_group)
    return bool(modifier.type == "SMOOTH" and modifier.id_data.type == "CURVE" and not modifier.iterations)


def blocking_modifier(result: Object) -> Any:
    """Return a modifier of the result that Blender requires to come before any Geometry Nodes, or None."""
    blocking = (each for each in result.modifiers if each.type in ("MULTIRES", "SOFT_BODY"))
    return next(blocking, None) if result.type == "MESH" else None


def user_modifiers(result: Object) -> list[Any]:
    return [modifier for modifier in result.modifiers if not is_our_modifier(modifier)]


def _modifier(obj: Object) -> Any:
    return next(filter(is_our_modifier, obj.modifiers), None)


def _input(modifier: Any, name: str) -> Object | None:
    identifier = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, identifier).value
    return modifier.get(identifier)


def _set_input(modifier: Any, name: str, obj: Object) -> None:
    """Blender 5.2 moved a modifier's inputs from its custom properties to `properties`."""
    identifier = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, identifier).value = obj
    else:
        modifier[identifier] = obj
        # Only this makes Blender rebuild its dependencies.
        modifier.node_group = modifier.node_group


def followed_net(result: Object) -> Object | None:
    """The net that Blender evaluates this result from, if any."""
    carrier = table_of(result) if result.type == "CURVE" else result
    modifier = carrier and _modifier(carrier)
    return _input(modifier, "Net") if modifier is not None and modifier.type == "NODES" else None


def is_bound(result: Object, net: Object) -> bool:
    """Whether the binding is complete: the table, the modifier with its inputs, and a curve's drivers."""
    table = table_of(result)
    if table is None or not result.modifiers or not is_our_modifier(modifier := result.modifiers[0]):
        return False
    if result.type == "CURVE":
        drivers = result.data.animation_data.drivers if result.data.animation_data else ()
        complete = len(drivers) >= 3 * sum(len(spline.points) for spline in result.data.splines)
        modifier = _modifier(table)
    else:
        complete = nodes.NORMAL_SAMPLE in result.data.attributes and _input(modifier, "Table") == table
    return complete and modifier is not None and nodes.is_current(modifier.node_group) and followed_net(result) == net


def sync_use_path(result: Object, depsgraph: Depsgraph) -> None:
    """Re-evaluate a curve if Follow Path has just turned its `use_path` on, which Blender does not tag as a change."""
    if result.type == "CURVE" and result.data.use_path != result.data.evaluated_get(depsgraph).use_path:
        result.data.update_tag()


def is_switched_off(result: Object) -> bool:
    modifier = _modifier(result) if result.type == "MESH" else None
    return modifier is not None and not (modifier.show_viewport and modifier.show_render)


def was_applied(result: Object) -> bool:
    """Whether the user has applied our Geometry Nodes modifier."""
    mesh = result.data
    return (
        result.type == "MESH"
        and _TABLE in mesh
        and nodes.NORMAL_SAMPLE not in mesh.attributes
        and not _modifier(result)
    )


def bind(
    result: Object,
    net: Object,
    mesher: "engine.meshing.DeformingCurves | engine.meshing.DeformingSurface",
    count: int,
    key: str,
) -> None:
    """Bind the result to a net of `count` control points. If it is already bound with this `key`, do nothing."""
    table = table_of(result)
    if table is not None and table.get(_MADE_FROM) == key and is_bound(result, net):
        return
    if table is None or not _is_own(table, result, net):
        table = _new_table(result)
    sums = mesher.table()
    _write_table(table.data, sums, count, len(result.data.vertices) if result.type == "MESH" else None)
    table[_MADE_FROM] = key
    if result.type == "CURVE":
        _add_nodes(table, net, None)
        _add_drivers(result.data, table)
    else:
        domain = "CORNER" if sums.normals_at_corners else "POINT"
        attribute = results.ensure_attribute(result.data, nodes.NORMAL_SAMPLE, "INT", domain)
        if sums.normal_samples is not None:
            attribute.data.foreach_set("value", sums.normal_samples)
    for obj in (each for each in _objects_sharing_data(result) if blocking_modifier(each) is None):
        _add_nodes(obj, net, table) if obj.type == "MESH" else _mark_as_deformed(obj)
    result.data.update_tag()


def unbind(result: Object) -> None:
    """Remove the table, modifier and drivers. The result then shows the vertices that were last written to it."""
    if result.data is None or not (is_editable(result) and is_editable(result.data)):
        return
    if _TABLE not in result.data and not _modifier(result):
        return
    for obj in _objects_sharing_data(result):
        if (modifier := _modifier(obj)) is not None:
            # Blender 5.3 does not release the inputs of a modifier that it removes.
            for name in ("Net", "Table") if modifier.type == "NODES" else ():
                _set_input(modifier, name, None)
            obj.modifiers.remove(modifier)
    data, table = result.data, table_of(result)
    if result.type == "CURVE":
        _remove_drivers(data, set())
    elif (attribute := data.attributes.get(nodes.NORMAL_SAMPLE)) is not None:
        data.attributes.remove(attribute)
    data.pop(_TABLE, None)
    if table is not None and table.library is None and table not in _tables_in_use():
        parts.delete(table)
    data.update_tag()


def _tables_in_use() -> list[Object]:
    """One entry for each mesh or curve that has a table. User counts do not tell: Blender 5.3 lets them grow."""
    return [data[_TABLE] for data in [*bpy.data.meshes, *bpy.data.curves] if _TABLE in data and data.users]


def _objects_sharing_data(result: Object) -> Iterator[Object]:
    """The result, and its linked duplicates."""
    yield result
    if result.data.users > 1:
        yield from (obj for obj in bpy.data.objects if obj.data == result.data and obj != result and is_editable(obj))


def _is_own(table: Object, result: Object, net: Object) -> bool:
    """Whether the table may be overwritten. A duplicate shares its original's, and a local result a linked one."""
    if not (is_editable(table) and is_editable(table.data) and table.data.users == 1):
        return False
    if result.type == "CURVE" and followed_net(result) not in (None, net):
        return False
    return _tables_in_use().count(table) == 1


def _new_table(result: Object) -> Object:
    table: Object = bpy.data.objects.new(".Rational Table", bpy.data.meshes.new(".Rational Table"))
    # Appending puts it in the scene, where it must not show.
    table.hide_viewport = table.hide_render = table.hide_select = True
    result.data[_TABLE] = table
    # A library override of a curve gets a table of its own, and would lose it when the file is reopened.
    result.data.property_overridable_library_set(f'["{_TABLE}"]', True)
    return table


def _write_table(mesh: Mesh, sums: "engine.meshing.BasisTable", control_points: int, vertices: int | None) -> None:
    """Store the sums as attributes. `vertices` is the result's vertex count, or None if the table has the modifier."""
    domain = nodes.CORNER_NORMALS if sums.normals_at_corners else nodes.POINT_NORMALS
    size = max(len(sums.points), sums.sample_rows.shape[1], len(nodes.COUNT_NAMES))
    counts = [
        control_points,
        vertices or size,
        len(sums.points),
        len(sums.sample_rows),
        domain * (sums.normal_samples is not None),
    ]
    columns: dict[str, Any] = {nodes.COUNTS: np.array(counts), "point": sums.points, "origin": sums.origins}
    columns |= {"row": sums.rows, "value": sums.values.astype(float), "slope": sums.slopes.astype(float)}
    for k, (rows, values, slopes) in enumerate(zip(sums.sample_rows, sums.row_values, sums.row_slopes)):
        columns |= {f"row {k}": rows, f"value {k}": values.astype(float), f"slope {k}": slopes.astype(float)}
    mesh.clear_geometry()
    mesh.vertices.add(size)
    for name, values in columns.items():
        kind, precision = ("FLOAT", np.float32) if values.dtype.kind == "f" else ("INT", np.int32)
        padded = np.pad(values.astype(precision), (0, size - len(values)))
        results.ensure_attribute(mesh, name, kind, "POINT").data.foreach_set("value", padded)
    mesh.update_tag()


def _first_modifier(obj: Object, kind: str) -> Any:
    """Return our modifier, adding one of this `kind` if needed, and move it to the top of the stack."""
    if (modifier := _modifier(obj)) is None:
        active = obj.modifiers.active
        modifier = obj.modifiers.new(nodes.NAME, kind)
        modifier.show_expanded, obj.modifiers.active = False, active or modifier
    if index := obj.modifiers.find(modifier.name):
        modifier.use_pin_to_last = False
        obj.modifiers.move(index, 0)
    return modifier


def _add_nodes(obj: Object, net: Object, table: Object | None) -> None:
    modifier = _first_modifier(obj, "NODES")
    if not nodes.is_current(modifier.node_group):
        modifier.node_group, modifier.show_group_selector = nodes.group(), False
    for name, value in [("Net", net), ("Table", table)]:
        if _input(modifier, name) != value:
            _set_input(modifier, name, value)


def _mark_as_deformed(curve: Object) -> None:
    """Add a Smooth modifier that moves nothing. Cycles gives deformation blur only to curves with such a modifier."""
    modifier = _first_modifier(curve, "SMOOTH")
    modifier.iterations, modifier.use_apply_on_spline = 0, True


def _is_our_driver(curve: Any) -> bool:
    return [variable.name for variable in curve.driver.variables] == ["coordinate", "evaluated"]


def _remove_drivers(data: Any, kept: set[str]) -> dict[tuple[str, int], Any]:
    """Remove our drivers, except for those of the `kept` paths, which are returned."""
    animation, kept_curves = data.animation_data, {}
    for curve in list(filter(_is_our_driver, animation.drivers)) if animation else []:
        if curve.data_path in kept:
            kept_curves[curve.data_path, curve.array_index] = curve
        else:
            animation.drivers.remove(curve)
    if animation and not (kept or animation.drivers or animation.action or animation.nla_tracks):
        data.animation_data_clear()
    return kept_curves


def _add_drivers(data: Any, table: Object) -> None:
    """Drive each coordinate of the curve's points by the matching vertex of the evaluated table."""
    paths = [f"splines[{s}].points[{p}].co" for s, line in enumerate(data.splines) for p in range(len(line.points))]
    existing, pattern = _remove_drivers(data, set(paths)), None
    drivers = (data.animation_data or data.animation_data_create()).drivers
    for vertex, path in enumerate(paths):
        for axis in range(3):
            if (curve := existing.get((path, axis))) is None:
                # Copying is several times as fast as setting every field.
                curve = drivers.from_existing(src_driver=pattern) if pattern else _new_driver(drivers, path, axis)
                curve.data_path, curve.array_index = path, axis
            targets, source = (
                [each.targets[0] for each in curve.driver.variables],
                f"data.vertices[{vertex}].co[{axis}]",
            )
            if targets[0].id != table:
                targets[0].id = targets[1].id = table
            if targets[0].data_path != source:
                targets[0].data_path = source
            pattern = curve


def _new_driver(drivers: Any, path: str, axis: int) -> Any:
    """Blender evaluates so simple an expression itself, also where Python scripts are not allowed to run."""
    curve = drivers.new(path, index=axis)
    curve.keyframe_points.clear()
    curve.driver.type = "SCRIPTED"
    curve.driver.expression = curve.driver.variables.new().name = "coordinate"
    # Asking for the table's dimensions makes the driver wait for the table's modifier.
    evaluated = curve.driver.variables.new()
    evaluated.name, evaluated.targets[0].data_path = "evaluated", "dimensions[0]"
    return curve


def clean_up_tables(tables: list[Object], in_collections: set[Object]) -> None:
    """Take tables out of the scene, where appending puts them, and delete those that nothing uses."""
    used = set(_tables_in_use() if tables else ())
    for table in tables:
        for collection in table.users_collection if table in in_collections else ():
            if is_editable(collection):
                collection.objects.unlink(table)
        if table.library is None and table not in used:
            parts.delete(table)
