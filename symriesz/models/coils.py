"""Coil pairs of ground conductivity meters, and the instruments that carry them."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, cast, get_args

from symriesz.errors import InputError

Orientation = Literal["HCP", "VCP", "PRP"]
ORIENTATIONS: tuple[Orientation, ...] = get_args(Orientation)

_DECIMAL = r"([0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_NAME = re.compile(rf"(HCP|VCP|PRP){_DECIMAL}(?:f{_DECIMAL})?(?:h{_DECIMAL})?", re.IGNORECASE)


@dataclass(frozen=True)
class Coil:
    """A transmitter and a receiver.

    Attributes
    ----------
    orientation
        "HCP" (horizontal coplanar, vertical dipoles), "VCP" (vertical coplanar) or "PRP".
    spacing, height
        The distance between the coils and their height above the ground, in metres.
    frequency
        In hertz, if known.
    """

    orientation: Orientation
    spacing: float
    height: float = 0.0
    frequency: float | None = None

    def __post_init__(self) -> None:
        orientation = str(self.orientation).upper()
        if orientation not in ORIENTATIONS:
            raise InputError(f"the orientation must be HCP, VCP or PRP, not {self.orientation!r}")
        object.__setattr__(self, "orientation", orientation)
        object.__setattr__(self, "spacing", _measure("spacing", self.spacing))
        object.__setattr__(self, "height", _measure("height", self.height, allow_zero=True))
        if self.frequency is not None:
            object.__setattr__(self, "frequency", _measure("frequency", self.frequency))

    @property
    def name(self) -> str:
        """The name of its column in a survey, such as ``HCP1.48f10000h1``."""
        frequency = "" if self.frequency is None else f"f{_plain(self.frequency)}"
        height = f"h{_plain(self.height)}" if self.height else ""
        return f"{self.orientation}{_plain(self.spacing)}{frequency}{height}"

    @classmethod
    def from_name(cls, name: str, *, default_height: float = 0.0) -> "Coil":
        """The coil pair named ``<HCP|VCP|PRP><spacing>[f<frequency>][h<height>]``."""
        match = _NAME.fullmatch(str(name).strip())
        if match is None:
            raise InputError(
                f"{name!r} is not a coil name; write <HCP|VCP|PRP><spacing>[f<Hz>][h<height>], "
                "as in HCP1.48f10000h1"
            )
        orientation, spacing, frequency, height = match.groups()
        return cls(
            cast(Orientation, orientation),
            float(spacing),
            default_height if height is None else float(height),
            None if frequency is None else float(frequency),
        )


def as_coil(given: Coil | str) -> Coil:
    """A coil pair from itself or from its name."""
    return given if isinstance(given, Coil) else Coil.from_name(given)


@dataclass(frozen=True)
class Device:
    """An instrument with several receivers at one frequency."""

    name: str
    spacings: tuple[float, ...]
    frequency: float

    def coils(self, orientation: Orientation, height: float = 0.0) -> tuple[Coil, ...]:
        """Its coil pairs, from the shortest spacing to the longest."""
        return tuple(Coil(orientation, size, height, self.frequency) for size in self.spacings)


GF_DEVICES = (
    Device("CMD Mini-Explorer", (0.32, 0.71, 1.18), 30_000),
    Device("CMD Explorer", (1.48, 2.82, 4.49), 10_000),
    Device("CMD Mini-Explorer 6L", (0.20, 0.33, 0.50, 0.72, 1.03, 1.50), 30_000),
)
GF_DEVICE_NAMES = ", ".join(repr(device.name) for device in GF_DEVICES)


def find_device(name: str) -> Device:
    """The GF device of that name, whatever its case, punctuation and "GF" or "CMD" prefix."""
    for device in GF_DEVICES:
        if _essence(device.name) == _essence(str(name)):
            return device
    raise InputError(f"unknown device {name!r}; choose one of {GF_DEVICE_NAMES}")


def _essence(name: str) -> str:
    return re.sub(r"[\W_]|gf|instruments|cmd", "", name.lower())


def _measure(what: str, given: float, *, allow_zero: bool = False) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value) or value < 0 or (value == 0 and not allow_zero):
        bound = "zero or more" if allow_zero else "above zero"
        raise InputError(f"the coil {what} must be a finite number, {bound}, not {given!r}")
    return value


def _plain(value: float) -> str:
    return format(Decimal(repr(value)), "f").removesuffix(".0")
