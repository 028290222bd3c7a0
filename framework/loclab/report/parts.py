"""What a report is made of."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from loclab.report.tables import Table


@dataclass(frozen=True)
class Chart:
    name: str
    """The stem of its files."""
    figure: Figure
    caption: str
    small: bool = False


@dataclass(frozen=True)
class Caution:
    text: str


Part = str | Caution | Table | Chart


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]
