"""Results that are kept as long as the object that they were computed from."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
_KEPT = 8


def remembered(function: Function) -> Function:
    """Keep the latest few results on the first argument. Arrays count by their content."""
    slot = f"{function.__name__}_results"

    @wraps(function)
    def remembering(owner: Any, *arguments: Any) -> Any:
        key = tuple([a.tobytes() if isinstance(a, np.ndarray) else a for a in arguments])
        kept = vars(owner).get(slot, {})  # replaced and never changed, for other threads' sake
        if key in kept and key == next(reversed(kept)):
            return kept[key]
        result = kept[key] if key in kept else function(owner, *arguments)
        others = [pair for pair in kept.items() if pair[0] != key]
        vars(owner)[slot] = dict([*others[1 - _KEPT :], (key, result)])
        return result

    return cast(Function, remembering)
