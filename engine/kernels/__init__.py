"""Plain functions on arrays of coefficients. They do not check their input: the shapes do that."""
