"""Formulas as LaTeX, as terminal text and as source code."""
