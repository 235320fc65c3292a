"""Intervals that provably hold the minimal-norm solution; docs/method.md has the argument.

Nothing here uses the floating-point solver or the closed forms, so each checks the other.
"""

from symriesz.proof.enclosure import Enclosure

__all__ = ["Enclosure"]
