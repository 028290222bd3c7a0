"""The choice among a problem's capabilities, and those that one run has built."""

from collections.abc import Mapping, Sequence
from typing import Any

from loclab.core.errors import InputError, unknown
from loclab.core.params import build

Offers = Sequence[type[Any]]
"""The capability classes of one problem. The first of each kind is its default."""


def choose(offers: Offers, kind: Any, name: str | None, problem: str) -> type[Any]:
    """The offer of the given kind and name, or the default one without a name."""
    of_kind = [offer for offer in offers if issubclass(offer, kind)]
    if not of_kind:
        raise InputError(f"problem '{problem}' offers no {kind.kind}")
    for offer in of_kind:
        if name in (None, offer.name):
            return offer
    raise unknown(f"{problem} {kind.kind}", name, [offer.name for offer in of_kind])


class Stock:
    """Builds one run's capabilities, and keeps the reusable ones for its solver's next call."""

    def __init__(self, offers: Offers) -> None:
        self.offers = offers
        self._kept: list[tuple[Any, Any]] = []
        self._free: list[tuple[Any, Any]] = []

    def lend(self, run: Any, kind: Any, name: str | None, settings: Mapping[str, Any]) -> Any:
        request = kind, name, dict(settings)
        for position, (served, _) in enumerate(self._free):
            if served == request:
                capability = self._free.pop(position)[1]
                capability._resume()
                return capability
        chosen = choose(self.offers, kind, name, run.problem.name)
        capability = chosen(run.problem, run, build(chosen.Settings, settings, chosen.name))
        if chosen.reusable and not run.expired:  # Else its set-up may have been cut short.
            self._kept.append((request, capability))
        return capability

    def recall(self) -> None:
        self._free = self._kept.copy()
