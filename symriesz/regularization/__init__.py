"""Noise, filters, the rules that choose their parameter, and nonnegativity (paper, §4)."""
