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

_MARGIN_INCHES = 0.1
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.autolayout": False,  # each is cropped to its content, which is far quicker
    "figure.constrained_layout.use": False,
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


def rendered(figure: Figure, *kinds: str) -> list[bytes]:
    """The figure as png, svg or pdf files that do not depend on the date.

    It is measured once for them all, since that takes as long as writing one.
    """
    frame = figure.get_tightbbox().padded(_MARGIN_INCHES)
    files = []
    for kind in kinds:
        content = io.BytesIO()
        figure.savefig(content, format=kind, metadata=_UNDATED.get(kind), bbox_inches=frame)
        files.append(content.getvalue())
    return files


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(*rendered(figure, path.suffix[1:].lower()))


def printable(text: str, most: int = 60) -> str:
    """A label without control characters, which SVG cannot hold, and short enough to fit."""
    text = without_controls(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
