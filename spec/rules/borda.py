"""k-Borda."""

from dataclasses import dataclass, replace
from typing import Any

from swapcheck.spec.rule import SYMMETRIC, Rule
from swapcheck.spec.scoring import Profile, Value, candidate_rule, when


@dataclass(frozen=True, eq=False)
class _Borda(Rule):
    def using(self, **parameters: Any) -> Rule:
        """With `top=longest`, one longer ballot alters what all the others are worth."""
        other = super().using(**parameters)
        varies = other.parameters["top"] == "longest"
        excepted = ("consistency", "candidate-monotonicity") if varies else ()
        return replace(other, complete_only=excepted)


def _with_claims_by_setting(declared: Rule) -> Rule:
    return _Borda(**vars(declared))


@_with_claims_by_setting
@candidate_rule(
    "k-borda",
    level=1,
    claims=(
        *SYMMETRIC,
        "homogeneity",
        "consistency",
        "candidate-monotonicity",
        "committee-monotonicity",
        "weak-unanimity",
        "strong-unanimity",
    ),
    source="Bredereck et al., section 2",
    accepts={"top": ("m-1", "m", "longest")},
)
def k_borda(e: Profile, c: str, k: int, *, top: str = "m-1") -> Value:
    """The k candidates with most Borda points: m − i for each ballot that has them in place i.

    `top` is what first place is worth. It matters only on short ballots, since the unranked get 0.
    """
    if top == "longest":
        # Place i earns a point for each place from i on that some ballot fills.
        return sum(
            when(
                sum(e.placed(d, last) for d in e.candidates) > 0,
                sum(e.placed(c, i) for i in range(1, last + 1)),
            )
            for last in e.places
        )
    first = e.m if top == "m" else e.m - 1
    return sum((first + 1 - i) * e.placed(c, i) for i in e.places)
