"""Every threshold that decides whether two things are the same, a number is zero, or a join is smooth.

Each is relative: its comment says to what. Iteration limits and step sizes stay with their algorithms.
"""

import math

# Rounding

#: Of a coordinate's magnitude: one double, computed twice in different ways.
DOUBLE_ROUNDING = 1e-15
#: Of the largest coordinate or weight: the rounding of a long chain of operations in doubles.
ACCUMULATED_ROUNDING = 1e-12
#: Of the terms of a sum: what is left of zero when the terms are themselves computed, as in a series or a root.
CANCELLATION = 1e-9
#: Of a shape's size: the finest detail that single precision holds.
SINGLE_RESOLUTION = 1e-7
#: Of a coordinate's magnitude: the rounding of a few operations in single precision, as Blender stores points.
SINGLE_ROUNDING = 2.5e-7
#: Of a shape's size: what evaluating or refining it in doubles may leave of zero.
EVALUATION_NOISE = 1e-13
#: Added to a divisor that may be zero, where the dividend is then zero too.
TINY = 1e-300

# Points and weights

#: Of a shape's size: control points that differ by rounding only.
SAME_POINT = 1e-11
#: Of a shape's size: points that were the same before they were stored in single precision.
SAME_POINT_IN_SINGLE = 1e-6
#: Of a shape's size: a distance too small to model with. Curves this near touch, and such a derivative is zero.
NEGLIGIBLE_LENGTH = 1e-9
#: Of a weight: weights that differ by rounding only.
SAME_WEIGHT = 1e-14
#: Of a weight: two control points at one place are one vertex if their weights agree this well.
SHARED_WEIGHT = 1e-9
#: Of a weight: weights that were the same before they were stored in single precision.
SAME_WEIGHT_IN_SINGLE = 1e-6
#: Of the largest weight: a computed weight this small counts as zero, since its control point would be absurdly far.
NEGLIGIBLE_WEIGHT = 1e-9
#: Absolute: the last row of an affine matrix that was inverted in single precision is this near to (0, …, 0, 1).
AFFINE_ROW = 1e-4

# Parameters

#: Of the domain: knots that differ by rounding only, as 1/3 and 1 - 2/3 do.
SAME_KNOT = 2e-14
#: Of the domain: parameters that differ by the rounding of a few mappings between intervals.
SAME_PARAMETER = 1e-12
#: Of a parameter's magnitude: its own rounding.
PARAMETER_ROUNDING = 4e-16
#: Of the domain: the most by which a parameter may overstep a domain that is short beside its ends' magnitude.
DOMAIN_OVERSTEP = 1e-9
#: Of the outermost span: how far a parameter range that a file gives in few digits may miss the knots.
RANGE_IN_FILE = 1e-5
#: Of a span: a derivative that vanishes this near to the span's end is taken to vanish at the end.
SPAN_END = 1e-3
#: In radians: angles that were the same before they were stored in single precision.
SAME_ANGLE = 1e-6

# Interpolation and approximation

#: Of the points' extent: the most by which an interpolating curve may miss a point, after conversion to Bézier form.
INTERPOLATION_ERROR = 2e-10
#: Of the points' extent: a rational function that is this far from a point just beside its node meets it only as 0/0.
UNATTAINABLE_GAP = 1e-3
#: Of a polynomial's largest coefficient: a smaller change is rounding, so a term this small does not raise the degree.
ZERO_COEFFICIENT = 1e-11
#: Of a curve's largest value: the most by which the continued fraction from polynomial division may miss the curve.
DIVISION_ERROR = 1e-6
#: Of the sum of its terms' magnitudes: a smaller denominator is too near a pole for values to be compared there.
NEAR_POLE = 1e-2
#: Of a caller's tolerance: the most that the error at samples may be, which leaves room for the curve between them.
SAMPLED_ERROR = 0.97
#: Of the points' extent: an outline this near to a plane looks flat, so a curve that passes over itself has a loop.
FLAT_OUTLINE = 1e-3

# Surfaces from points and meshes

#: In steps of subdivision: a crease's sharpness this near to a whole number was that number before it was rounded.
SAME_SHARPNESS = 1e-5
#: Of the points' extent: the default tolerance of a surface that is fitted to them.
SURFACE_FIT = 1e-3
#: Of the points' extent: the finest tolerance of such a fit. Its normal equations lose half the digits of a double.
FINEST_SURFACE_FIT = 1e-8
#: Of the points' length: a smaller width is what single precision, some way from the origin, leaves of a line.
LINE_WIDTH = 1e-5

# Sewing

#: Of the model's size: the default distance within which sides are sewn. It closes what six decimals leave open in a
#: model of size 0.1 or more.
SEWING = 2e-5
#: Of an edge's length: knots of two faces that are this near were meant to be at one place.
SAME_FRACTION = 1e-5
#: Of a piece's size: the most that the default distance may be, so that a small part beside a large one stays whole.
SEWING_OF_PIECE = 2e-4
#: Of a side's length: the most that a distance given by the user may be, so that the side's own ends stay apart.
SEWING_OF_SIDE = 1 / 8

# Meshing

#: Of a cell's size, or of the median cell's: a cell this thin has no area.
THIN_CELL = 1e-6
#: Of the same: the most that single precision or the sewing distance may raise that to.
THIN_CELL_AT_MOST = 1e-3
#: Of the shortest segment along an edge: samples of two faces that are this near become one vertex.
SAME_SAMPLE = 1e-3
#: In a cell of size one, a shorter Su × Sv has no direction in single precision.
SINGULAR_NORMAL = 1e-4
#: Of a cell's largest weight: below this, a weight costs single precision digits that a result can show.
LIGHT_WEIGHT = 1e-3
#: In radians: normals that differ by more make a crease.
CREASE_ANGLE = math.radians(1.0)
#: Of the longest leg: poses whose legs and bends differ by less are one shape, moved rigidly.
SAME_POSE = 1e-5

# Continuity

#: Of the model's size: sides this near were meant to meet, so Check Continuity reports their gap.
NEAR_MISS = 1e-2
#: In radians: tangents that differ by less are G1.
TANGENT_ANGLE = 1e-3
#: Of the larger curvature at a seam: a smaller jump is G2.
CURVATURE_JUMP = 1e-2
#: Of one over the larger piece's size: what is added to that curvature, so that a seam of nearly flat pieces is G2.
FLAT_CURVATURE = 0.1
#: Of one over a piece's size: the curvature that single precision can make of none.
CURVATURE_NOISE = 1e-3
