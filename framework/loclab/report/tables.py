"""A table of the report, and its forms as display text and LaTeX."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "∞": r"$\infty$"}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "\r": " "}
)


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its files."""
    frame: pd.DataFrame
    caption: str = ""
    digits: Mapping[str, int] = field(default_factory=dict)
    """Significant digits by column, where three are too few."""

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(kind) for kind in self.frame.dtypes]

    def cells(self, most: int | None = None) -> list[list[str]]:
        digits = [self.digits.get(column, 3) for column in self.columns]
        return [list(map(_shown, row, digits)) for row in self._values(most)]

    def rows(self) -> list[Sequence[Any]]:
        """The header and the values, unrounded."""
        return [self.columns, *self._values()]

    def latex(self) -> str:
        head, *body = (
            " & ".join(cell.translate(_LATEX) for cell in row) + r" \\"
            for row in [self.columns, *self.cells()]
        )
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric)
        lines = [
            r"% Needs \usepackage{booktabs}",
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
        ]
        return "\n".join([*lines, head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])

    def _values(self, most: int | None = None) -> list[tuple[Any, ...]]:
        return list(self.frame[:most].itertuples(index=False, name=None))


def _shown(value: Any, digits: int) -> str:
    if isinstance(value, numbers.Integral) or not isinstance(value, numbers.Real):
        return "" if value is None else str(value)
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞"
    return f"{value:.0f}" if abs(float(value)) >= 10 ** (digits - 1) else f"{value:.{digits}g}"
