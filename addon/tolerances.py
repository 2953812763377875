"""The add-on's own thresholds for "the same" and "zero". Those of the geometry are in `engine.tolerances`."""

# Object transforms, which Blender holds in single precision

#: Of a matrix's entries, or of the coordinates that it maps: the rounding of a few matrix products.
MATRIX_ROUNDING = 1e-5
#: A scale this near to 1 is no scale.
UNIT_SCALE = 1e-6

# Display

#: Of a quantity's natural scale: a smaller number is a rounding error, and is shown as 0.
SHOWN_AS_ZERO = 1e-7
#: A weight this near to 1 would be labelled "1", so it gets no label.
UNIT_WEIGHT = 5e-5
#: Of a net's size: a larger radius of curvature counts as flat, so that rounding errors get no colour.
FLAT_RADIUS = 100
#: A point whose w in clip space is smaller lies at or behind the viewer.
CLIP_DEPTH = 1e-6
