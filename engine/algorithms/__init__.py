"""Evaluation algorithms from the papers that docs/algorithms.md lists, on plain arrays.

Points have the shape (*grid, d, *batch) and weights (*grid, 1, *batch). `grid` indexes the control points, and `batch`
broadcasts against the parameters, so one call serves many parameters or many curves. Each algorithm yields a `Stage`
after every step: evaluation keeps the last, and a construction shows them all.
"""
