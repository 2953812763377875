"""Parameters for scattered points: their places on a plane, by projection or by unrolling the sheet that they form."""

from typing import NamedTuple

import numpy as np

from ... import tolerances
from ...arrays import Bools, Floats, Ints, lengths
from ...errors import GeometryError
from ...kernels.polygons import Polygons, means
from ...queries.nearest import distance_table, farthest_points, nearest_sites
from . import borders, graphs
from .charts import Charts
from .embedding import embed
from .flattening import flatten, strain
from .graphs import SheetGraph

#: The sheet is looked at through this many nodes, and if it seems to be none, through fewer, which average its noise.
_NODE_COUNTS = (1000, 330, 110)
#: The nodes are chosen among this many points.
_CANDIDATES = 12_000
#: The faces count if they connect this share of the points. A selection often has a few loose vertices or islands.
_MAIN_PART = 0.8
#: A mesh whose cells fall into more parts than this is taken as its vertices alone.
_MOST_NODES = 2500
#: A stretch is a distance in space divided by that on the plane. With a gentle one, unrolling would gain nothing.
_GENTLE_STRETCH, _MOST_STRETCH = 1.5, 5.0
#: Among fewer nodes than this, an overhang may not show.
_DENSE = 500
#: The share of the nodes that may be faulty: stray points, or a detail too fine for the graph.
_FAULTY = 0.03
#: A sheet whose mean normal is shorter than this, and whose flattening has more strain than that, is closed.
_CLOSED_NORMAL, _CLOSED_STRAIN = 0.08, 0.1
#: A disc with more strain takes fewer control points inside a rectangle, and leaves no overhang there.
_DEEP_STRAIN = 0.25
#: A mesh with a hole whose border is more than this part of the outer one is a tube.
_LARGEST_HOLE = 0.6

_LINE = "The points lie along a line or a curve, which determines no surface. Select more, or interpolate them."
_VOLUME = "The points fill a volume, or are too few to show a surface. Select the points of one sheet."
_CLOSED = "The points form a closed or nearly closed surface, as a ball or a tube. Select a part, such as one half."
_BRANCHED = "The faces branch, or have only one side. Select a part that is like a disc."
_HANDLE = "The faces form a handle, as on a cup. Select a part that is like a disc."
_LAYERS = "The points lie in separate layers or pieces, which no single sheet joins. Select one of them."
_FOLDED = "The points' surface branches, or overlaps itself when laid flat. Select a smaller, connected part."


class Layout(NamedTuple):
    """The points' places (n, 2) on a plane, at about their true distances, and the distance between its nodes."""

    places: Floats
    spacing: float


def lay_flat(points: Floats, mesh: Polygons | None, tolerance: float) -> Layout:
    """Return the layout of points (n, 3) of mean zero and extent one.

    Raises:
        GeometryError: If they form no single sheet.
    """
    variances, axes = np.linalg.eigh(points.T @ points)
    thickness, width, length = np.sqrt(variances.clip(0))
    if np.ptp(points @ axes[:, 1]) < tolerances.LINE_WIDTH or (width < 0.02 * length and thickness > 0.7 * width):
        raise GeometryError(_LINE)
    if np.abs(points @ axes[:, 0]).max() <= tolerance:
        return Layout(points @ axes[:, 1:], 1.0)
    if mesh is None or (main := _largest(mesh.parts())).mean() < _MAIN_PART:
        return _layout(points, None)
    mesh = mesh.select(main[mesh.corners[mesh.starts]])
    if mesh.edge_uses.min() > 1:
        raise GeometryError(_CLOSED)
    numbers, own = main.cumsum() - 1, points[main]
    layout = _layout(own, Polygons(len(own), numbers[mesh.corners], mesh.sizes))
    places = layout.places[numbers]
    if not main.all():
        places[~main] = _extended(own, layout.places, points[~main])
    return Layout(places, layout.spacing)


def _largest(parts: Ints) -> Bools:
    return np.asarray(parts == np.bincount(parts).argmax())


def _extended(points: Floats, places: Floats, others: Floats) -> Floats:
    """Places for other points, each by the affine map that fits the places of the points in its cell."""
    candidates = points[:: len(points) // _CANDIDATES + 1]
    sites = candidates[farthest_points(candidates, min(_NODE_COUNTS[0], len(points) // 12 + 1), tolerances.LINE_WIDTH)]
    cells, wanted = nearest_sites(sites, points), nearest_sites(sites, others)
    extended = np.empty((len(others), 2))
    for cell in np.unique(wanted).tolist():
        near, flat = points[cells == cell], places[cells == cell]
        # The cut-off drops the direction of the normal.
        linear = np.linalg.lstsq(near - near.mean(axis=0), flat - flat.mean(axis=0), rcond=0.2)[0]
        extended[wanted == cell] = flat.mean(axis=0) + (others[wanted == cell] - near.mean(axis=0)) @ linear
    return extended


def _layout(points: Floats, mesh: Polygons | None) -> Layout:
    """As `lay_flat`, for loose points or one connected mesh."""
    candidates = points[np.random.default_rng(0).permutation(len(points))[:_CANDIDATES]]
    sites = candidates[farthest_points(candidates, _NODE_COUNTS[0], tolerances.LINE_WIDTH)]
    causes = []
    for count in dict.fromkeys(min(count, len(sites)) for count in _NODE_COUNTS):
        cells = np.unique(nearest_sites(sites[:count], points), return_inverse=True)[1]
        try:
            return _at_scale(points, cells, mesh)
        except GeometryError as error:
            causes.append(error)
    if mesh is not None and (fault := _topology_fault(points, mesh, borders.border_loops(points, mesh))):
        raise GeometryError(fault)
    if _is_curve(sites):
        raise GeometryError(_LINE)
    # Noise looks like a volume from near by.
    raise next((cause for cause in causes if str(cause) in (_CLOSED, _LAYERS)), causes[0])


def _is_curve(sites: Floats) -> bool:
    """Whether four times the sites are about four times as close, as on a curve. On a surface they are twice."""
    return len(sites) >= 64 and distance_table(sites[:16]).min() > 3.2 * distance_table(sites[:64]).min()


def _at_scale(points: Floats, cells: Ints, mesh: Polygons | None) -> Layout:
    nodes = means(cells, points, int(cells.max()) + 1)
    distances = distance_table(nodes)
    spacing = float(np.median(distances.min(axis=1)))
    # The principal axes of steep terrain are tilted, so the world's are tried too.
    frames = np.linalg.eigh(np.cov(nodes.T))[1], np.eye(3)
    planes = [np.delete(axes, axis, axis=1) for axes in frames for axis in range(3)]
    stretches = [_stretch(distances, nodes @ plane) for plane in planes]
    projected = Layout(points @ (plane := planes[int(np.argmin(stretches))]), spacing)
    # A steep height field takes far fewer control points if it is projected, but it must have no overhang at all.
    is_height_field = len(nodes) >= _DENSE and _stretch(distances, nodes @ plane, 0) <= _MOST_STRETCH
    if min(stretches) <= _GENTLE_STRETCH or is_height_field:
        return projected
    try:
        return Layout(_unrolled(points, cells, mesh), spacing)
    except GeometryError as error:
        if min(stretches) > _MOST_STRETCH or str(error) == _CLOSED:
            raise
        return projected


def _stretch(distances: Floats, places: Floats, faulty: float = _FAULTY) -> float:
    """The most that a distance between nodes exceeds that between their places, but for a share of faulty nodes."""
    np.fill_diagonal(ratios := distance_table(places), 1)
    ratios = np.where(distances < np.inf, distances, 0) / np.maximum(ratios, tolerances.DOUBLE_ROUNDING)
    return float(np.quantile(ratios.max(axis=1), 1 - faulty, method="higher"))


def _unrolled(points: Floats, cells: Ints, mesh: Polygons | None) -> Floats:
    if mesh is not None and (parts := graphs.connected_cells(cells, mesh)).max() < _MOST_NODES:
        return _unrolled_mesh(points, parts, mesh)
    graph = graphs.of_points(points, cells)
    if _is_thick(graph):
        raise GeometryError(_VOLUME)
    charts = Charts(graphs.oriented(_main_part(graph)))
    if fault := _fault(charts, places := flatten(charts)):
        raise GeometryError(fault)
    return charts.point_places(places, points)


def _unrolled_mesh(points: Floats, cells: Ints, mesh: Polygons) -> Floats:
    """The vertices' places: with a free border, or within a rectangle if the mesh is too deep for that."""
    places = flatten(charts := Charts(graphs.of_mesh(points, cells, mesh)))
    if (fault := _fault(charts, places)) or strain(charts, places) > _DEEP_STRAIN:
        loops = borders.border_loops(points, mesh)
        if not (topology := _topology_fault(points, mesh, loops)):
            return embed(points, cells, mesh, loops)
        if fault:
            raise GeometryError(topology)
    return charts.point_places(places, points)


def _fault(charts: Charts, places: Floats) -> str:
    """Why these places of the nodes are no layout; "" if they are one."""
    areas = charts.squares / np.bincount(charts.own)
    if lengths(areas @ charts.graph.normals) < _CLOSED_NORMAL * areas.sum() and strain(charts, places) > _CLOSED_STRAIN:
        return _CLOSED
    flipped = np.linalg.det(charts.jacobians(places)) <= 0
    overlaps = _stretch(distance_table(charts.graph.nodes), places) > _MOST_STRETCH
    return _FOLDED if overlaps or flipped.mean() > _FAULTY else ""


def _topology_fault(points: Floats, mesh: Polygons, loops: list[Ints]) -> str:
    """Why a connected mesh with these borders is no disc; "" if it is one, perhaps with holes."""
    if mesh.edge_uses.max() > 2 or mesh.opposed.any():
        return _BRANCHED
    if mesh.vertex_count - len(mesh.edges) + len(mesh.sizes) + len(loops) < 2:
        return _HANDLE
    outer, *holes = (borders.side_lengths(points, loop).sum() for loop in loops)
    return _CLOSED if max(holes, default=0) > _LARGEST_HOLE * outer else ""


def _is_thick(graph: SheetGraph) -> bool:
    """Whether the normals of neighbours are as unrelated as they are inside a volume."""
    own, others = np.nonzero(graph.links)
    return not len(own) or bool(np.abs(np.einsum("kd,kd->k", graph.normals[own], graph.normals[others])).mean() < 0.75)


def _main_part(graph: SheetGraph) -> SheetGraph:
    """The largest connected part, if the rest is a few stray points."""
    main = _largest(graph.parts())
    if np.mean(~main[graph.owners]) > _FAULTY:
        raise GeometryError(_LAYERS)
    return graph.select(main)
