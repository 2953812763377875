"""The Geometry Nodes group that computes a result's vertices and normals from its net's deformed control points.

It reads basis values from the attributes of a table object (an `engine.meshing.BasisTable`), and evaluates the tensor
product in two sums: first along u, which gives *rows*, and then along v, over the rows of each *sample* point.

One group serves every net. It uses only nodes that Blender 4.2 has, so a file plays in any supported version, with or
without the add-on.
"""

from typing import Any

import bpy

from ..nets import storage

NAME = "Rational Net"
#: Raise this when the group or the table's attributes change. Results that use another version are bound anew.
VERSION = 1
_VERSION_KEY = "rational_nodes"

#: The table's attribute whose first elements hold these counts.
COUNTS, COUNT_NAMES = "counts", ("control points", "vertices", "terms", "rows of a sample", "normal domain")
NO_NORMALS, POINT_NORMALS, CORNER_NORMALS = range(3)
#: The result's attribute that names the sample for each normal. The nodes remove it.
NORMAL_SAMPLE = ".rational_sample"

Socket = Any


def is_ours(group: Any) -> bool:
    return group is not None and _VERSION_KEY in group


def is_current(group: Any) -> bool:
    return is_ours(group) and group[_VERSION_KEY] == VERSION


def group() -> Any:
    """The file's own copy of the group, built on first use."""
    existing = next((each for each in bpy.data.node_groups if each.library is None and is_current(each)), None)
    return existing or _build()


class _Tree:
    """Adds nodes. An input is a socket to link, or a value to set."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree

    def node(self, kind: str, inputs: dict[str | int, Any], **properties: Any) -> Any:
        node = self.tree.nodes.new(kind)
        for name, value in properties.items():
            setattr(node, name, value)
        self.connect(node, inputs)
        return node

    def connect(self, node: Any, inputs: dict[str | int, Any]) -> None:
        for name, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, node.inputs[name])
            else:
                node.inputs[name].default_value = value

    def math(self, operation: str, *values: Any) -> Socket:
        return self.node("ShaderNodeMath", dict(enumerate(values)), operation=operation).outputs[0]

    def vector(self, operation: str, *values: Any) -> Socket:
        return self.node("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation).outputs[0]

    def component(self, vector: Socket, axis: int) -> Socket:
        return self.node("ShaderNodeSeparateXYZ", {0: vector}).outputs[axis]

    def attribute(self, name: str | Socket, kind: str) -> Socket:
        return self.node("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind).outputs["Attribute"]

    def sample(self, geometry: Socket, value: Socket, index: Any, kind: str = "FLOAT_VECTOR") -> Socket:
        """An index out of range gives zero."""
        inputs: dict[str | int, Any] = {"Geometry": geometry, "Value": value, "Index": index}
        return self.node("GeometryNodeSampleIndex", inputs, data_type=kind).outputs[0]

    def switch(self, kind: str, condition: Socket, if_false: Socket | None, if_true: Socket) -> Socket:
        inputs: dict[str | int, Any] = {"Switch": condition, "True": if_true}
        if if_false is not None:
            inputs["False"] = if_false
        return self.node("GeometryNodeSwitch", inputs, input_type=kind).outputs[0]

    def point_count(self, geometry: Socket, component: str) -> Socket:
        return self.node("GeometryNodeAttributeDomainSize", {0: geometry}, component=component).outputs["Point Count"]

    def captured(self, geometry: Socket, vectors: list[Socket]) -> tuple[Socket, list[Socket]]:
        """Evaluate vector fields together, so that they share their common parts."""
        node = self.node("GeometryNodeCaptureAttribute", {"Geometry": geometry})
        for index, vector in enumerate(vectors):
            node.capture_items.new("VECTOR", f"Vector {index}")
            self.connect(node, {f"Vector {index}": vector})
        return node.outputs["Geometry"], [node.outputs[f"Vector {index}"] for index in range(len(vectors))]

    def arrange(self) -> None:
        """Put each node in a column by its distance from the output."""
        depths = dict.fromkeys(self.tree.nodes, 0)
        links = [(link.from_node, link.to_node) for link in self.tree.links]
        while late := [(source, target) for source, target in links if depths[source] <= depths[target]]:
            depths.update((source, depths[target] + 1) for source, target in late)
        heights: dict[int, int] = {}
        for node, depth in depths.items():
            heights[depth] = heights.get(depth, -1) + 1
            node.location, node.select = (-200 * depth, -220 * heights[depth]), False


def _build() -> Any:
    tree: Any = bpy.data.node_groups.new(NAME, "GeometryNodeTree")
    tree[_VERSION_KEY], tree.description = VERSION, "Keeps a result on its net while that is deformed"
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    tree.interface.new_socket("Geometry", socket_type="NodeSocketGeometry")
    for name, text in [("Net", "The net to follow"), ("Table", "The indices and basis values; the add-on writes them")]:
        tree.interface.new_socket(name, description=text, socket_type="NodeSocketObject")
    tree.interface.items_tree["Table"].hide_in_modifier = True
    nodes = _Tree(tree)
    given = nodes.node("NodeGroupInput", {}).outputs
    mesh = given["Geometry"]
    net, table = (
        nodes.node("GeometryNodeObjectInfo", {0: given[name]}).outputs["Geometry"] for name in ["Net", "Table"]
    )
    # A curve's table carries the modifier itself.
    table = nodes.switch("GEOMETRY", nodes.point_count(table, "MESH"), mesh, table)
    expected, vertices, terms, width, domain = (
        nodes.sample(table, nodes.attribute(COUNTS, "INT"), index, "INT") for index in range(len(COUNT_NAMES))
    )
    index = nodes.node("GeometryNodeInputIndex", {}).outputs[0]
    control_points, is_valid = _control_points(nodes, net, expected, index)
    # Copy Modifiers puts the group on meshes that it was not made for.
    is_valid = nodes.math("MULTIPLY", is_valid, nodes.math("COMPARE", nodes.point_count(mesh, "MESH"), vertices, 0.5))
    point, normal = _second_sum(nodes, *_first_sum(nodes, control_points, table, terms, index), width)
    samples, (point, normal) = nodes.captured(table, [point, nodes.switch("VECTOR", domain, None, normal)])
    moved = nodes.node("GeometryNodeSetPosition", {"Geometry": mesh, "Position": nodes.sample(samples, point, index)})
    shaded = _with_normals(nodes, moved.outputs[0], samples, normal, domain)
    nodes.node("NodeGroupOutput", {0: nodes.switch("GEOMETRY", is_valid, mesh, shaded)})
    nodes.arrange()
    return tree


def _control_points(nodes: _Tree, net: Socket, expected: Socket, index: Socket) -> tuple[Socket, Socket]:
    """The net's vertices in the order of their numbers, and whether each control point is there once."""
    numbers = nodes.attribute(storage.ID, "INT")
    points = nodes.node("GeometryNodeMeshToPoints", {"Mesh": net}).outputs[0]
    points = nodes.node("GeometryNodeSortElements", {"Geometry": points, "Sort Weight": numbers}).outputs[0]
    in_place = nodes.math("COMPARE", nodes.math("SUBTRACT", numbers, index), 1, 0.5)
    count = nodes.node("GeometryNodeAttributeStatistic", {"Geometry": points, "Attribute": in_place}).outputs["Sum"]
    complete = nodes.math("COMPARE", count, expected, 0.5)
    return points, nodes.math("MULTIPLY", complete, nodes.math("COMPARE", count, nodes.point_count(net, "MESH"), 0.5))


def _first_sum(nodes: _Tree, net: Socket, table: Socket, terms: Socket, index: Socket) -> tuple[Socket, list[Socket]]:
    """Sum along u. Returns points with three fields: each row's numerator, its derivative, and (w, dw/du, 0)."""
    number, origin, row = (
        nodes.sample(table, nodes.attribute(name, "INT"), index, "INT") for name in ["point", "origin", "row"]
    )
    value, slope = (nodes.sample(table, nodes.attribute(name, "FLOAT"), index, "FLOAT") for name in ["value", "slope"])
    position = nodes.node("GeometryNodeInputPosition", {}).outputs[0]
    point = nodes.sample(net, position, number)
    weight = nodes.sample(net, nodes.attribute(storage.WEIGHT, "FLOAT"), number, "FLOAT")
    weighted = nodes.vector("MULTIPLY", nodes.vector("SUBTRACT", point, nodes.sample(net, position, origin)), weight)
    # A point of weight zero is a direction.
    numerator = nodes.switch("VECTOR", nodes.math("ABSOLUTE", weight), point, weighted)
    both = nodes.node("ShaderNodeCombineXYZ", {0: value, 1: slope}).outputs[0]
    products = [nodes.vector("MULTIPLY", *pair) for pair in [(numerator, value), (numerator, slope), (both, weight)]]
    rows, products = nodes.captured(nodes.node("GeometryNodePoints", {"Count": terms}).outputs[0], products)
    totals = [
        nodes.node("GeometryNodeAccumulateField", {"Value": each, "Group ID": row}, data_type="FLOAT_VECTOR")
        for each in products
    ]
    return nodes.captured(rows, [total.outputs["Total"] for total in totals])


def _second_sum(nodes: _Tree, rows: Socket, fields: list[Socket], width: Socket) -> tuple[Socket, Socket]:
    """Sum along v, one row per pass of a repeat zone. Returns fields of each sample's point and unit normal."""
    start, end = (
        nodes.node("GeometryNodeRepeatInput", {"Iterations": width}),
        nodes.node("GeometryNodeRepeatOutput", {}),
    )
    start.pair_with_output(end)
    end.repeat_items.clear()
    names = ["Numerator", "Numerator U", "Weight and Weight U", "Numerator V", "Weight V"]
    for name in [*names, "Row"]:
        end.repeat_items.new("INT" if name == "Row" else "VECTOR", name)
    digits = nodes.node("FunctionNodeValueToString", {"Value": start.outputs["Row"]}).outputs[0]

    def numbered(name: str, kind: str) -> Socket:
        inputs: dict[str | int, Any] = {"String": f"{name} #", "Find": "#", "Replace": digits}
        return nodes.attribute(nodes.node("FunctionNodeReplaceString", inputs).outputs[0], kind)

    row, value, slope = numbered("row", "INT"), numbered("value", "FLOAT"), numbered("slope", "FLOAT")
    numerator, numerator_u, weights = (nodes.sample(rows, field, row) for field in fields)
    terms = [(numerator, value), (numerator_u, value), (weights, value), (numerator, slope), (weights, slope)]
    sums = {name: nodes.vector("MULTIPLY_ADD", *term, start.outputs[name]) for name, term in zip(names, terms)}
    nodes.connect(end, {**sums, "Row": nodes.math("ADD", start.outputs["Row"], 1)})  # type: ignore[dict-item]

    numerator, numerator_u, weights, numerator_v, weight_v = (end.outputs[name] for name in names)
    point = nodes.vector("DIVIDE", numerator, nodes.component(weights, 0))
    along_u = nodes.vector("SUBTRACT", numerator_u, nodes.vector("MULTIPLY", point, nodes.component(weights, 1)))
    along_v = nodes.vector("SUBTRACT", numerator_v, nodes.vector("MULTIPLY", point, nodes.component(weight_v, 0)))
    return point, nodes.vector("NORMALIZE", nodes.vector("CROSS_PRODUCT", along_u, along_v))


def _with_normals(nodes: _Tree, mesh: Socket, samples: Socket, normal: Socket, domain: Socket) -> Socket:
    inputs: dict[str | int, Any] = {"Geometry": mesh, "Name": "custom_normal"}
    inputs["Value"] = nodes.sample(samples, normal, nodes.attribute(NORMAL_SAMPLE, "INT"))
    for code, name in [(POINT_NORMALS, "POINT"), (CORNER_NORMALS, "CORNER")]:
        stored = nodes.node("GeometryNodeStoreNamedAttribute", inputs, data_type="FLOAT_VECTOR", domain=name)
        mesh = nodes.switch("GEOMETRY", nodes.math("COMPARE", domain, code, 0.5), mesh, stored.outputs[0])
    return nodes.node("GeometryNodeRemoveAttribute", {"Geometry": mesh, "Name": NORMAL_SAMPLE}).outputs[0]
