"""k-Maximin, also named after Simpson."""

from swapcheck.spec.pairwise import margins, pairwise
from swapcheck.spec.rule import SYMMETRIC
from swapcheck.spec.scoring import Profile, Value, candidate_rule, smallest


@pairwise(
    candidate_rule,
    "k-maximin",
    level=1,  # a swap moves one margin, so Proposition 1 applies
    claims=(
        *SYMMETRIC,
        "homogeneity",
        "candidate-monotonicity",
        "committee-monotonicity",
        "weak-unanimity",
    ),
    strict_only=("level",),
    source="Bubboloni, Diss and Gori, Extensions of the Simpson Voting Rule (the first)",
)
def k_maximin(e: Profile, c: str, k: int, *, unranked: str = "last") -> Value:
    """The k candidates whose worst head-to-head margin is best."""
    return smallest(margins(e, unranked)[c, d] for d in e.candidates if d != c)
