"""What to doubt about each sounding of a survey."""

import numpy as np

from symriesz.errors import warn
from symriesz.models import conductivity
from symriesz.models.coils import Coil

# The linear model is then off by about as much.
_HIGH_INDUCTION_NUMBER = 0.15
_HIGH_READING = 100.0


def flags_for(
    coils: tuple[Coil, ...],
    readings: np.ndarray,
    profiles: np.ndarray,
    negative: np.ndarray,
    poor: np.ndarray,
) -> list[str]:
    induction = conductivity.induction_numbers(coils, readings)
    high = np.where(
        np.isnan(induction), readings > _HIGH_READING, induction > _HIGH_INDUCTION_NUMBER
    )
    by_coil = {
        "missing": np.isnan(readings),
        "negative reading left out": readings < 0,
        "zero reading left out": readings == 0,
        "high induction number": high,
    }
    by_sounding = {
        "no profile": np.isnan(profiles).all(axis=1),
        "negative conductivity": negative,
        "poor fit": poor,
    }
    marks = np.packbits(np.column_stack([*by_coil.values(), *by_sounding.values()]), axis=1)
    _, examples, owners = np.unique(marks, axis=0, return_index=True, return_inverse=True)
    names = np.array([coil.name for coil in coils])

    def text(row: int) -> str:
        hit = {kind: " ".join(names[mask[row]]) for kind, mask in by_coil.items()}
        whole = [kind for kind, mask in by_sounding.items() if mask[row]]
        return "; ".join([f"{kind}: {which}" for kind, which in hit.items() if which] + whole)

    texts = [text(row) for row in examples]
    counts = {kind: int(mask.any(axis=1).sum()) for kind, mask in by_coil.items()}
    counts |= {kind: int(mask.sum()) for kind, mask in by_sounding.items()}
    if any(counts.values()):
        listed = ", ".join(f"{kind} in {count:,}" for kind, count in counts.items() if count)
        remedy = "; --nonnegative, or nonnegative=True, keeps the profiles at or above zero"
        listed += remedy if negative.any() else ""
        warn(f"of {len(readings):,} soundings, some are flagged: {listed}")
    return [texts[owner] for owner in owners.ravel()]
