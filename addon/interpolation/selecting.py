"""The user's selection as points, with whatever joins or orders them, and the runs that follow from it."""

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
from .record import Places


@dataclass
class Selection:
    """Edges, faces and clicks count the selected points from 0."""

    objects: list[Object] = field(default_factory=list)
    #: For each point the number of its object, and its index in that.
    points: list[tuple[int, int]] = field(default_factory=list)
    edges: list[list[int]] = field(default_factory=list)
    faces: list[list[int]] = field(default_factory=list)
    clicks: list[int] = field(default_factory=list)
    of_origins: bool = False

    @property
    def places(self) -> Places:
        owners, indices = np.array(self.points).T
        return Places(owners, indices, [] if self.of_origins else [sources.count(obj) for obj in self.objects])

    def add(self, obj: Object, indices: list[int]) -> dict[int, int]:
        """Take these points of an object, and return the number that each got."""
        numbers = {index: number for number, index in enumerate(indices, len(self.points))}
        self.points += [(len(self.objects), index) for index in indices]
        self.objects += [obj] if indices else []
        return numbers


def gather(context: Context) -> Selection:
    """In Edit Mode the selected points; in Object Mode all points of one object, or the origins of several."""
    editing = context.mode in ("EDIT_MESH", "EDIT_CURVE")
    objects = context.objects_in_mode_unique_data if editing else context.selected_objects
    found = Selection(of_origins=not editing and len(objects) > 1)
    for obj in objects:
        if found.of_origins or obj.type not in ("MESH", "CURVE"):
            found.add(obj, [0])
        else:
            (_add_mesh if obj.type == "MESH" else _add_curve)(found, obj, editing)
    if len(found.points) < 2:
        raise GeometryError(
            f"A curve needs at least two distinct points, but the selection has {len(found.points)}. "
            "Select vertices, curve points or several objects."
        )
    return found


def _add_mesh(found: Selection, obj: Object, editing: bool) -> None:
    mesh: Any = bmesh.from_edit_mesh(obj.data) if editing else bmesh.new()
    if not editing:
        mesh.from_mesh(obj.data)
    mesh.verts.index_update()
    numbers = found.add(obj, [v.index for v in mesh.verts if v.select or not editing])
    for elements, target in ((mesh.edges, found.edges), (mesh.faces, found.faces)):
        corners = ([numbers.get(v.index, -1) for v in each.verts] for each in elements if each.select or not editing)
        target += [each for each in corners if min(each) >= 0]
    if editing:
        for clicked in mesh.select_history:
            if isinstance(clicked, bmesh.types.BMVert) and clicked.index in numbers:
                found.clicks.append(numbers[clicked.index])
    else:
        mesh.free()


def _add_curve(found: Selection, obj: Object, editing: bool) -> None:
    """The selected points of a spline are a chain. On a cyclic one it is a loop, or starts after the widest gap."""
    chains, start = [], 0
    for spline in obj.data.splines:
        points = sources.spline_points(spline)
        flag = "select_control_point" if spline.type == "BEZIER" else "select"
        chain = [index for index, point in enumerate(points, start) if getattr(point, flag) or not editing]
        if spline.use_cyclic_u and len(chain) == len(points) > 2:
            chain.append(chain[0])
        elif spline.use_cyclic_u and chain:
            first = int(np.argmax((np.array(chain) - np.roll(chain, 1)) % len(points)))
            chain = chain[first:] + chain[:first]
        chains.append(chain)
        start += len(points)
    numbers = found.add(obj, list(dict.fromkeys(index for chain in chains for index in chain)))
    found.edges += [[numbers[a], numbers[b]] for chain in chains for a, b in pairwise(chain)]


def runs(found: Selection, points: Floats, order: str, closed: bool) -> tuple[list[Run], list[str]]:
    """The runs, and warnings."""
    graph = Graph(np.array(found.edges, int))
    loose, clicked = len(points) - len(graph.neighbours), len(found.clicks) == len(points) and len(found.objects) == 1
    if order == "AUTO":
        chains = not (loose or graph.branches or found.faces)
        order = "EDGES" if chains else "CLICK" if clicked else "NEAREST" if loose and not found.faces else "EDGES"
    if order == "CLICK":
        if not clicked:
            raise GeometryError(
                "Blender knows the click order only of one mesh's vertices that were each selected by a click. "
                "Shift-click them one by one, or choose another order."
            )
        return [Run(CURVE, np.array(found.clicks), (closed, False))], []
    if order != "EDGES":
        return [loose_run(points, order, closed)], []
    if not found.edges:
        raise GeometryError("No edges join the selected points. Select edges, or choose another order.")
    parts = graph.parts()
    part_of = {vertex: number for number, part in enumerate(parts) for vertex in part.neighbours}
    faces: list[list[list[int]]] = [[] for _ in parts]
    for face in found.faces:
        faces[part_of[face[0]]].append(face)
    made = [_joined_run(found, part, own, closed) for part, own in zip(parts, faces)]
    if len({run.kind == CURVE for run in made}) > 1:
        raise GeometryError("The selection has both chains of edges and grids of faces. Interpolate each kind alone.")
    return made, [f"Selected points that are on no selected edge were left out: {loose}."] if loose else []


def loose_run(points: Floats, order: str, closed: bool) -> Run:
    """One curve through all points: by nearest neighbour, along the axis X, Y or Z, or else as they come."""
    indices: Ints = np.arange(len(points))
    if order == "NEAREST":
        indices = engine.interpolation.nearest_order(points, closed)
    elif order in ("X", "Y", "Z"):
        indices = np.argsort(points[:, "XYZ".index(order)], kind="stable")
    return Run(CURVE, indices, (closed, False))


def _joined_run(found: Selection, part: Graph, faces: list[list[int]], closed: bool) -> Run:
    if not part.branches and not (faces and len(faces[0]) <= 4):
        chain = part.chain()
        return Run(CURVE, chain.vertices, (chain.closed or closed, False))
    if tube := engine.interpolation.tubes.find_tube(faces):
        return Run(GRID, tube.vertices, (True, tube.is_ring))
    try:
        grid = part.grid({edge for face in faces for edge in zip(face, face[1:] + face[:1])})
    except GeometryError:
        vertex = max(part.neighbours, key=lambda vertex: len(part.neighbours[vertex]))
        owner, index = found.points[vertex]
        cause = "The selected faces are no regular grid, and their edges" if faces else "The selected edges"
        raise GeometryError(
            f'{cause} branch: {len(part.neighbours[vertex])} meet at vertex {index} of "{found.objects[owner].name}". '
            "Select chains of edges or a grid of faces, or choose another order."
        ) from None
    return Run(GRID if grid.ndim == 2 else TRIANGLE, grid)
