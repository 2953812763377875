"""Evaluation algorithms step by step: their intermediate points, the orders of their steps, and basis functions."""

from ..algorithms.factors import equal_factors, lupas_factors
from ..algorithms.methods import METHODS, methods_for
from . import construction as construction
from .auxiliary import Hull, blended_curves, convex_hull
from .construction import Construction, Level, construct
from .functions import basis_functions, evaluate_many, linear_combination, rational_bernstein, weights_from_factors
from .orders import count_orders, nth_order, order_number

__all__ = [
    "METHODS",
    "Construction",
    "Hull",
    "Level",
    "basis_functions",
    "blended_curves",
    "construct",
    "convex_hull",
    "count_orders",
    "equal_factors",
    "evaluate_many",
    "linear_combination",
    "lupas_factors",
    "methods_for",
    "nth_order",
    "order_number",
    "rational_bernstein",
    "weights_from_factors",
]
