"""Costs that carry their units: `00:12:30`, `PT12M30S`, `1 hour 5 mins`, `5.3 km`."""

import re
from collections.abc import Iterable

from loclab_formats.cells.numerals import readings
from loclab_formats.cells.vocabulary import UNITS

_TIMES = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_LENGTHS = {"ft": 0.3048, "m": 1, "km": 1000, "mi": 1609.344}
_NUMBER = r"\d{1,15}(?:[.,]\d{1,20})?"
_CLOCK = re.compile(rf"(?:(\d{{1,9}}) days?,? )?(\d{{1,9}}):([0-5]\d)(?::({_NUMBER}))?")
_ISO = re.compile(rf"P(?:({_NUMBER})D)?T(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?")
_TERM = re.compile(rf"({_NUMBER}) ?([^\W\d_]+)\.?,? ?")


def measured(texts: Iterable[str], mark: str) -> tuple[dict[str, float], str]:
    """The value of each text that is a quantity, all in the smallest unit among them, and that."""
    terms = {text: found for text in texts if (found := _terms(text[:100], mark))}
    units = {unit for found in terms.values() for unit in found}
    sizes: dict[str, float] = {**_TIMES, "m": 60} if units & _TIMES.keys() else _LENGTHS
    if not units or not units <= sizes.keys() or ("m" in units and units == {"m", "min"}):
        return {}, ""
    least = min(units, key=sizes.__getitem__)
    values = {
        text: sum(amount * sizes[unit] / sizes[least] for unit, amount in found.items())
        for text, found in terms.items()
    }
    return values, "min" if sizes[least] == 60 else least


def _terms(text: str, mark: str) -> dict[str, float]:
    if parts := _CLOCK.fullmatch(text) or _ISO.fullmatch(text):
        amounts = (float((part or "0").replace(",", ".")) for part in parts.groups())
        return dict(zip(("d", "h", "min", "s"), amounts, strict=True))
    found = [(UNITS.get(word.casefold()), readings(amount)) for amount, word in _TERM.findall(text)]
    if _TERM.sub("", text) or not all(unit and amount for unit, amount in found):
        return {}
    return {str(unit): amount.get(mark, min(amount.values())) for unit, amount in found}
