"""Settings of STV that are spelt differently and count alike, in every round of every election."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from swapcheck.spec.stv.options import Options


class _Identity(NamedTuple):
    """Where `holds`, these options may be given these values and nothing changes."""

    reason: str
    holds: Callable[[Options, int | None], bool]
    values: dict[str, Any]


def _defaults(*keys: str) -> dict[str, Any]:
    return {key: getattr(Options, key) for key in keys}


_IDENTITIES = (
    _Identity(
        "with no quota, nobody is elected before the end, and no surplus or fraction arises",
        lambda o, k: o.quota == "none",
        _defaults(
            *("blanks", "moving", "elect", "surplus", "defer"),
            *("transfer", "decimals", "cut", "parcels"),
        ),
    ),
    _Identity(
        "nothing is cut in exact arithmetic", lambda o, k: o.decimals == "exact", _defaults("cut")
    ),
    _Identity(
        "in exact arithmetic, the fractional Droop quota is the exact one",
        lambda o, k: o.decimals == "exact" and o.quota == "fractional-droop",
        {"quota": "exact-droop"},
    ),
    _Identity(
        "with no decimals, the fractional Droop quota is the whole one",
        lambda o, k: o.decimals == "0" and o.quota == "fractional-droop",
        {"quota": "droop"},
    ),
    _Identity(
        "every tie goes straight to a lot",
        lambda o, k: o.ties == "lot",
        _defaults("lot", "last_tie"),
    ),
    _Identity(
        "winners are declared singly, so only one surplus ever waits",
        lambda o, k: o.elect in ("one-at-a-time", "on-transfer"),
        _defaults("surplus"),
    ),
    _Identity(
        "all whose surpluses wait were elected together",
        lambda o, k: o.elect == "in-rounds" and o.surplus == "earliest",
        _defaults("surplus"),
    ),
    _Identity(
        "all surpluses move at once, so none is waiting when somebody reaches the quota",
        lambda o, k: (
            (o.elect, o.surplus, o.defer, o.parcels) == ("in-rounds", "together", False, "together")
        ),
        _defaults("elect"),
    ),
    _Identity(
        "with more than one seat, that quota does not move",
        lambda o, k: o.moving == "one-seat" and k is not None and k > 1,
        _defaults("moving"),
    ),
    _Identity(
        "with one seat, both quotas move",
        lambda o, k: o.moving == "one-seat" and k == 1,
        {"moving": "always"},
    ),
    _Identity(
        "with one seat, no surplus is transferred",
        lambda o, k: k == 1,
        _defaults("surplus", "transfer", "cut", "parcels"),
    ),
)


def why_the_same(one: Options, other: Options, k: int | None) -> str | None:
    """Why no election with k seats, or with any number, can tell them apart; None if one might."""
    if one == other:
        return "it is the same setting"
    for identity in _IDENTITIES:
        one, other = (
            replace(each, **identity.values) if identity.holds(each, k) else each
            for each in (one, other)
        )
        if one == other:
            return identity.reason
    return None
