"""Reading the selected points, and grouping and ordering them into runs: one for each curve or surface to fit."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import bmesh
import numpy as np

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import Floats, Ints
from ...engine.nets.graphs import Graph
from ..blender import Context, Object
from . import sources
from .job import CURVE, GRID, TRIANGLE, Run
from .record import SourceIndices


@dataclass
class Selection:
    """The selected points of all objects. `edges`, `faces` and the click order `clicks` are indices into `points`."""

    objects: list[Object] = field(default_factory=list)
    #: For each point, the index of its object in `objects`, and its own index within that object.
    points: list[tuple[int, int]] = field(default_factory=list)
    edges: list[list[int]] = field(default_factory=list)
    faces: list[list[int]] = field(default_factory=list)
    clicks: list[int] = field(default_factory=list)
    #: Whether the points are the objects' origins.
    of_origins: bool = False

    @property
    def source_indices(self) -> SourceIndices:
        owners, indices = np.array(self.points).T
        return SourceIndices(owners, indices, [] if self.of_origins else [sources.count(obj) for obj in self.objects])

    def add(self, obj: Object, indices: list[int]) -> dict[int, int]:
        """Add these points of an object, and return a map from their indices in it to their indices in `points`."""
        numbers = {index: number for number, index in enumerate(indices, len(self.points))}
        self.points += [(len(self.objects), index) for index in indices]
        self.objects += [obj] if indices else []
        return numbers


def gather(context: Context) -> Selection:
    """In Edit Mode the selected points; in Object Mode all points of one object, or the origins of several."""
    in_edit_mode = context.mode in ("EDIT_MESH", "EDIT_CURVE")
    objects = context.objects_in_mode_unique_data if in_edit_mode else context.selected_objects
    selected = Selection(of_origins=not in_edit_mode and len(objects) > 1)
    for obj in objects:
        if selected.of_origins or obj.type not in ("MESH", "CURVE"):
            selected.add(obj, [0])
        else:
            (_add_mesh if obj.type == "MESH" else _add_curve)(selected, obj, in_edit_mode)
    if len(selected.points) < 2:
        raise GeometryError(
            f"A curve needs at least two distinct points, but the selection has {len(selected.points)}. "
            "Select vertices, curve points or several objects."
        )
    return selected


def _add_mesh(selected: Selection, obj: Object, in_edit_mode: bool) -> None:
    mesh: Any = bmesh.from_edit_mesh(obj.data) if in_edit_mode else bmesh.new()
    if not in_edit_mode:
        mesh.from_mesh(obj.data)
    mesh.verts.index_update()
    numbers = selected.add(obj, [v.index for v in mesh.verts if v.select or not in_edit_mode])
    for elements, target in ((mesh.edges, selected.edges), (mesh.faces, selected.faces)):
        corners = (
            [numbers.get(v.index, -1) for v in each.verts] for each in elements if each.select or not in_edit_mode
        )
        target += [each for each in corners if min(each) >= 0]
    if in_edit_mode:
        for clicked in mesh.select_history:
            if isinstance(clicked, bmesh.types.BMVert) and clicked.index in numbers:
                selected.clicks.append(numbers[clicked.index])
    else:
        mesh.free()


def _add_curve(selected: Selection, obj: Object, in_edit_mode: bool) -> None:
    """Add each spline's selected points as a chain. A cyclic one gives a loop, or a chain from its widest gap on."""
    chains, start = [], 0
    for spline in obj.data.splines:
        points = sources.spline_points(spline)
        flag = "select_control_point" if spline.type == "BEZIER" else "select"
        chain = [index for index, point in enumerate(points, start) if getattr(point, flag) or not in_edit_mode]
        if spline.use_cyclic_u and len(chain) == len(points) > 2:
            chain.append(chain[0])
        elif spline.use_cyclic_u and chain:
            first = int(np.argmax((np.array(chain) - np.roll(chain, 1)) % len(points)))
            chain = chain[first:] + chain[:first]
        chains.append(chain)
        start += len(points)
    numbers = selected.add(obj, list(dict.fromkeys(index for chain in chains for index in chain)))
    selected.edges += [[numbers[a], numbers[b]] for chain in chains for a, b in pairwise(chain)]


def runs(selected: Selection, points: Floats, order: str, closed: bool) -> tuple[list[Run], list[str]]:
    """Return the runs for the operator's `order` option, and warnings. `points` are the selection's coordinates."""
    graph = Graph(np.array(selected.edges, int))
    loose, clicked = (
        len(points) - len(graph.neighbours),
        len(selected.clicks) == len(points) and len(selected.objects) == 1,
    )
    if order == "AUTO":
        chains = not (loose or graph.branches or selected.faces)
        order = "EDGES" if chains else "CLICK" if clicked else "NEAREST" if loose and not selected.faces else "EDGES"
    if order == "CLICK":
        if not clicked:
            raise GeometryError(
                "Blender knows the click order only of one mesh's vertices that were each selected by a click. "
                "Shift-click them one by one, or choose another order."
            )
        return [Run(CURVE, np.array(selected.clicks), (closed, False))], []
    if order != "EDGES":
        return [ordered_run(points, order, closed)], []
    if not selected.edges:
        raise GeometryError("No edges join the selected points. Select edges, or choose another order.")
    parts = graph.parts()
    part_of = {vertex: number for number, part in enumerate(parts) for vertex in part.neighbours}
    faces: list[list[list[int]]] = [[] for _ in parts]
    for face in selected.faces:
        faces[part_of[face[0]]].append(face)
    result = [_connected_run(selected, part, own, closed) for part, own in zip(parts, faces)]
    if len({run.kind == CURVE for run in result}) > 1:
        raise GeometryError("The selection has both chains of edges and grids of faces. Interpolate each kind alone.")
    return result, [f"Selected points that are on no selected edge were left out: {loose}."] if loose else []


def ordered_run(points: Floats, order: str, closed: bool) -> Run:
    """One curve through all points: by nearest neighbour, along the axis X, Y or Z, or else as they come."""
    indices: Ints = np.arange(len(points))
    if order == "NEAREST":
        indices = engine.interpolation.nearest_order(points, closed)
    elif order in ("X", "Y", "Z"):
        indices = np.argsort(points[:, "XYZ".index(order)], kind="stable")
    return Run(CURVE, indices, (closed, False))


def _connected_run(selected: Selection, part: Graph, faces: list[list[int]], closed: bool) -> Run:
    """Return the run of one connected component: a chain of edges, a tube of quads, or an open grid."""
    if not part.branches and not (faces and len(faces[0]) <= 4):
        chain = part.chain()
        return Run(CURVE, chain.vertices, (chain.closed or closed, False))
    if tube := engine.interpolation.tubes.find_tube(faces):
        return Run(GRID, tube.vertices, (True, tube.is_ring))
    try:
        grid = part.grid({edge for face in faces for edge in zip(face, face[1:] + face[:1])})
    except GeometryError:
        vertex = max(part.neighbours, key=lambda vertex: len(part.neighbours[vertex]))
        owner, index = selected.points[vertex]
        name = selected.objects[owner].name
        cause = "The selected faces are no regular grid, and their edges" if faces else "The selected edges"
        raise GeometryError(
            f'{cause} branch: {len(part.neighbours[vertex])} meet at vertex {index} of "{name}". '
            "Select chains of edges or a grid of faces, or choose another order."
        ) from None
    return Run(GRID if grid.ndim == 2 else TRIANGLE, grid)
