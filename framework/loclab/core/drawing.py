"""A solution as a map and as a table, described without a plotting library or a file format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from loclab.core.arrays import Floats

Tone = Literal["primary", "rival", "good", "alert", "plain", "faint"]
"""What a layer means. The renderer maps it to a colour-blind-safe colour."""


@dataclass(frozen=True)
class Markers:
    """Points, a row (x, y) each. Their areas follow `weights`; `names` are written beside them."""

    xy: Floats
    label: str = ""
    tone: Tone = "plain"
    shape: Literal["dot", "square", "triangle", "star", "cross"] = "dot"
    weights: Floats | None = None
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Segments:
    """Straight lines from each row of `starts` to the same row of `ends`."""

    starts: Floats
    ends: Floats
    label: str = ""
    tone: Tone = "faint"
    bold: bool = False


@dataclass(frozen=True)
class Discs:
    centres: Floats
    radii: Floats
    label: str = ""
    tone: Tone = "faint"


@dataclass(frozen=True)
class Rectangles:
    """Filled boxes, a row (x0, y0, x1, y1) each."""

    corners: Floats
    label: str = ""
    tone: Tone = "faint"


Layer = Markers | Segments | Discs | Rectangles


@dataclass(frozen=True)
class Drawing:
    """Layers from the bottom up. Those with a label appear in the legend.

    The axes are plane coordinates, longitude and latitude, or a layout made up for data without
    coordinates, which is drawn without a scale.
    """

    layers: Sequence[Layer]
    axes: Literal["plane", "geographic", "layout"] = "plane"


@dataclass(frozen=True)
class Record:
    """A row of the exported solution: a site or a client in the user's own id and coordinates."""

    role: str
    id: str
    xy: tuple[float, float] | None = None
    values: Mapping[str, str | float | None] = field(default_factory=dict)
