"""Numbers as people write them: with a decimal comma, or with their thousands set apart."""

import re
from collections.abc import Iterable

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
