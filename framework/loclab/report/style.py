"""The look of every figure, and how figures are saved. Matplotlib is used only in this package."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from loclab.core.errors import without_controls
from loclab.files import replacing

BLUE, VERMILION, GREEN, PINK, ORANGE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
PALETTE = (BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, "#000000")
"""Okabe and Ito's colours, which stay distinct under every common colour blindness."""

_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "font.size": 9.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "loclab",
    "text.parse_math": False,  # a label such as $x$ is the user's text
    "text.usetex": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """Figures are both built and saved within this."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def rendered(figure: Figure, kind: str) -> bytes:
    """The figure as a png, svg or pdf file that does not depend on the date."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    content = io.BytesIO()
    figure.savefig(content, format=kind, metadata=undated, bbox_inches="tight")
    return content.getvalue()


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(rendered(figure, path.suffix[1:].lower()))


def printable(text: str, most: int = 60) -> str:
    """A label without control characters, which SVG cannot hold, and short enough to fit."""
    text = without_controls(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
