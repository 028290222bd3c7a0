"""A table of the report, and its forms as display text and LaTeX."""

import math
import numbers
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "∞": r"$\infty$",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
    }
    | {"[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "\r": " ", "\N{EN DASH}": "--"}
)


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its files."""
    frame: pd.DataFrame
    caption: str = ""
    digits: Mapping[str, int] = field(default_factory=dict)
    """Significant digits by column, where three are too few."""
    groups: Sequence[tuple[str, Sequence[str]]] = ()
    """If given, the header has two rows: each heading, over the short names of its columns."""
    texts: Sequence[Sequence[str]] = ()
    """If given, the cells as they are to be shown."""
    bold: Collection[tuple[int, int]] = ()
    """Cells by row and column."""
    footer: int = 0
    """How many of the last rows sum up the others."""

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def header(self) -> list[str]:
        return [name for _, names in self.groups for name in names] or self.columns

    @property
    def numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(kind) for kind in self.frame.dtypes]

    def cells(self, most: int | None = None) -> list[list[str]]:
        if self.texts:
            return list(map(list, self.texts[:most]))
        digits = [self.digits.get(column, 3) for column in self.columns]
        return [list(map(_shown, row, digits)) for row in self._values(most)]

    def rows(self) -> list[Sequence[Any]]:
        """The header and the values, unrounded."""
        return [self.columns, *self._values()]

    def latex(self) -> str:
        def cell(text: str, place: tuple[int, int]) -> str:
            escaped = re.sub(r"^-(?=\d)", "$-$", text.translate(_LATEX))
            return rf"\textbf{{{escaped}}}" if place in self.bold else escaped

        head, *body = (
            " & ".join(cell(text, (row, column)) for column, text in enumerate(texts)) + r" \\"
            for row, texts in enumerate([self.header, *self.cells()], -1)
        )
        if self.footer:
            body.insert(-self.footer, r"\midrule")
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric)
        opening = [r"% Needs \usepackage{booktabs}", rf"\begin{{tabular}}{{{alignment}}}"]
        top = [r"\toprule", *self._latex_groups(), head, r"\midrule"]
        return "\n".join([*opening, *top, *body, r"\bottomrule", r"\end{tabular}", ""])

    def _latex_groups(self) -> list[str]:
        headings, rules, end = [], "", 0
        for heading, names in self.groups:
            headings.append(rf"\multicolumn{{{len(names)}}}{{c}}{{{heading.translate(_LATEX)}}}")
            rules += rf"\cmidrule(lr){{{end + 1}-{end + len(names)}}}" * bool(heading)
            end += len(names)
        return [" & ".join(headings) + r" \\", rules] if self.groups else []

    def _values(self, most: int | None = None) -> list[tuple[Any, ...]]:
        return list(self.frame[:most].itertuples(index=False, name=None))


def _shown(value: Any, digits: int) -> str:
    if isinstance(value, numbers.Integral) or not isinstance(value, numbers.Real):
        return "" if value is None else str(value)
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞"
    return f"{value:.0f}" if abs(float(value)) >= 10 ** (digits - 1) else f"{value:.{digits}g}"
