"""Numbers as people write them: with a decimal comma, or with their thousands set apart."""

import re
from collections.abc import Iterable, Sequence

ABSENT = frozenset(
    r"na n/a n.a. nan nat <na> #n/a #н/д null \N none nil - -- — unreachable".casefold().split()
) | {"", "no route", "zero_results", "not_found"}
"""What programs and people write for a value that there is not."""

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?|\+?inf(inity)?", re.IGNORECASE)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<gap>[.,'’ \xa0\u2009\u202f])(\d{2,3}(?P=gap))*\d{3}"
    r"((?!(?P=gap))(?P<mark>[.,])\d+)?"
)
_OTHER_MARK = {".": ",", ",": "."}


def readings(text: str) -> dict[str, float]:
    """The number that the text means with each decimal mark: `1,234` has two, `n/a` has none."""
    text = text.replace("\u2212", "-")
    found = {}
    if _PLAIN.fullmatch(text):
        marks = [mark for mark in ".," if mark in text] or ".,"
        found = dict.fromkeys(marks, float(text.replace(",", ".")))
    if grouped := _GROUPED.fullmatch(text):
        value = float(text.replace(grouped["gap"], "").replace(",", "."))
        found |= dict.fromkeys(grouped["mark"] or _OTHER_MARK.get(grouped["gap"], ".,"), value)
    return found


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some of these texts can only be read with. Zero-padded ids do not count."""
    found = (readings(text) for text in texts if not re.match(r"0\d", text))
    return {mark for meanings in found if len(meanings) == 1 for mark in meanings}


def counts_up(texts: Sequence[str]) -> bool:
    """Whether the texts are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = int(bool(texts) and texts[0] == "1")
    return bool(texts) and all(text == str(n) for n, text in enumerate(texts, first))
