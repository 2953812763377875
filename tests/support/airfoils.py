"""A small airfoil with a flap, and its files."""

WING = [[1, 0.002], [0.6, 0.05], [0.3, 0.08], [0.1, 0.05], [0, 0], [0.1, -0.03], [0.5, -0.04], [1, -0.002]]
FLAP = [[1.3, -0.15], [1.15, -0.06], [1.05, -0.03], [1.02, -0.05], [1.1, -0.09], [1.3, -0.152]]


def rows(points, separator=" "):
    return "".join(f"{x:.4f}{separator}{y:.4f}\n" for x, y in points)


MSES = f"Wing and flap\n -2.0 3.0 -2.5 3.5\n{rows(WING)}999.0 999.0\n{rows(FLAP)}"
