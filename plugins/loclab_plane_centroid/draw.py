"""The two firms' market shares, as a map with the clients' discs and as records."""

from typing import Literal, NamedTuple

import numpy as np

from loclab import Discs, Drawing, Floats, Layer, Markers, Points, Record, Segments
from loclab_plane_centroid.market import Market
from loclab_sites import Firm, firm_records

_MOST_DISCS = 300


class Outcome(NamedTuple):
    """Every site, in the user's coordinates."""

    leader: Floats
    opened: Floats
    """The leader's sites that were open already."""
    follower: Floats


def _firms(market: Market, outcome: Outcome) -> tuple[Points, Firm, Firm]:
    """The sites of both firms as L1, L2, ..., F1, F2, ..., and whom they serve."""
    leader = np.vstack([outcome.leader, outcome.opened])
    ids = [f"L{number + 1}" for number in range(len(leader))]
    ids += [f"F{number + 1}" for number in range(len(outcome.follower))]
    sites = Points(tuple(ids), np.vstack([leader, outcome.follower]))
    new, opened, rivals = np.split(np.arange(len(ids)), [len(outcome.leader), len(leader)])
    lost = market.captured(leader, outcome.follower)
    (own, near), (rival, nearer) = market.nearest(leader), market.nearest(outcome.follower)
    captors = np.where(lost, rivals[rival], -1)
    return (
        sites,
        Firm("leader", new, opened, np.where(lost, -1, own), near * market.scale),
        Firm("follower", rivals, rivals[:0], captors, nearer * market.scale),
    )


def outcome_records(market: Market, outcome: Outcome) -> list[Record]:
    sites, *firms = _firms(market, outcome)
    return firm_records(market.clients, sites, market.weights, firms)


def draw_outcome(market: Market, outcome: Outcome) -> Drawing:
    """Each client with the disc in which the follower captures it, joined to the site it takes."""
    _, leader, follower = _firms(market, outcome)
    sites, clients, weights = np.vstack(outcome), market.places, market.weights
    layers = [_discs(market, leader.costs)] if len(clients) <= _MOST_DISCS else []
    tones: tuple[Literal["primary", "rival"], ...] = ("primary", "rival")
    for firm, tone in zip((leader, follower), tones, strict=True):
        served = firm.served_from >= 0
        label = f"{firm.name}'s clients ({weights[served].sum() / (market.total or 1):.1%})"
        layers.append(Segments(clients[served], sites[firm.served_from[served]], tone=tone))
        layers.append(Markers(clients[served], label, tone, weights=weights[served]))
    marks = (
        Markers(outcome.follower, "follower's sites", "rival", "triangle"),
        Markers(outcome.opened, "leader's sites open already", "primary", "star"),
        Markers(outcome.leader, "leader's sites", "primary", "square"),
    )
    layers += [each for each in marks if len(each.xy)]
    return Drawing(layers, "geographic" if market.clients.geographic else "plane")


def _discs(market: Market, radii: Floats) -> Layer:
    label = "nearer than the leader"
    if not market.clients.geographic and not market.clients.ruler:
        return Discs(market.places, radii, label)
    # In coordinates such as degrees a disc is an ellipse, so it is drawn as a polygon.
    angles = np.linspace(0, 2 * np.pi, 61)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    rims = market.xy[:, None] + (radii / market.scale)[:, None, None] * circle
    starts, ends = (market.to_user(rim.reshape(-1, 2)) for rim in (rims[:, :-1], rims[:, 1:]))
    return Segments(starts, ends, label)
