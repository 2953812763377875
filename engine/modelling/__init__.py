"""Modelling tools: exact primitives, refinement, joins, surfaces from curves, and analysis."""

from ..topology import Edge, EdgeUse, Model, Side
from . import inputs as inputs
from . import picking as picking
from .analysis import shading as shading
from .analysis.frames import Comb, CurveFrame, SurfaceFrame, combs, curve_frame, surface_frame
from .analysis.measures import area, integral, length
from .analysis.proximity import NearestPoint, nearest_point
from .building.conics import arc, arc_through, circle, conic, ellipse
from .building.coons import coons
from .building.lofts import loft, ruled
from .building.primitives import cone, cylinder, sphere, starter_curve, starter_surface, torus, triangle_sphere
from .building.sections import in_sequence
from .building.sweeps import extrude, revolve
from .from_meshes.patches import MeshPatches
from .from_meshes.quads import subdivision_patches
from .from_meshes.triangles import triangle_patches
from .joining import ends as ends
from .joining.blends import blend
from .joining.continuity import Seam, check_continuity
from .joining.matching import match
from .joining.merging import join, loose_parts, recalculate_outside, sew, unjoin
from .refining.exact import elevate, insert_knot, split, split_triangles, to_bezier
from .refining.parameters import boundary_curves, iso_curves, reverse, set_interval, swap, to_tensor
from .refining.reduction import Reduction, lower_degree, remove_knot

__all__ = [
    "Comb",
    "CurveFrame",
    "Edge",
    "EdgeUse",
    "MeshPatches",
    "Model",
    "NearestPoint",
    "Reduction",
    "Seam",
    "Side",
    "SurfaceFrame",
    "arc",
    "arc_through",
    "area",
    "blend",
    "boundary_curves",
    "check_continuity",
    "circle",
    "combs",
    "cone",
    "conic",
    "coons",
    "curve_frame",
    "cylinder",
    "elevate",
    "ellipse",
    "extrude",
    "in_sequence",
    "insert_knot",
    "integral",
    "iso_curves",
    "join",
    "length",
    "loft",
    "loose_parts",
    "lower_degree",
    "match",
    "nearest_point",
    "recalculate_outside",
    "remove_knot",
    "reverse",
    "revolve",
    "ruled",
    "set_interval",
    "sew",
    "sphere",
    "split",
    "split_triangles",
    "starter_curve",
    "starter_surface",
    "subdivision_patches",
    "surface_frame",
    "swap",
    "to_bezier",
    "to_tensor",
    "torus",
    "triangle_patches",
    "triangle_sphere",
    "unjoin",
]
