"""Lerch's transcendent for real arguments. mpmath integrates for it, a hundred times slower."""

from typing import Any


def lerch_phi(context: Any, z: Any, order: Any, offset: Any) -> Any:
    """The sum of z**n / (n + offset)**order over n >= 0, continued to z < -1."""
    if z > 1 or (offset <= 0 and context.isint(offset)):
        return context.nan
    if not context.isint(order) or order < 1 or z == 1 or (z < -1 and context.isint(offset)):
        return context.lerchphi(z, order, offset)
    s = int(order)
    if z > -0.5:
        return context.hyper([1, *[offset] * s], [offset + 1] * s, z) / offset**s
    # The terms below cancel by as much as the offset is near an integer.
    lost = -context.mag(offset - context.nint(offset)) if not context.isint(offset) else 0
    with context.extraprec(20 + s * max(lost, 0)):
        if z >= -1:
            skipped = max(0, int(1 - offset))  # acceleration needs terms that fall steadily
            terms = [z**n / (n + offset) ** s for n in range(skipped + context.prec // 2)]
            total = sum(terms[:skipped]) + context.cohen_alt().update(terms[skipped:])[0]
        else:
            two_sided = context.taylor(lambda a: (-z) ** -a / context.sinpi(a), offset, s - 1)[-1]
            mirrored = lerch_phi(context, 1 / z, order, 1 - offset) / z
            total = (-1) ** (s - 1) * (context.pi * two_sided + mirrored)
    return +total
