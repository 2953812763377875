"""One surface near scattered points: finding their parameters, then the knots and control points."""
