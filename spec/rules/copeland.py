"""k-Copeland."""

from fractions import Fraction

from swapcheck.spec.pairwise import margins, pairwise
from swapcheck.spec.rule import SYMMETRIC
from swapcheck.spec.scoring import Profile, Value, candidate_rule, when


@pairwise(
    candidate_rule,
    "k-copeland",
    level=1,
    claims=(
        *SYMMETRIC,
        "homogeneity",
        "candidate-monotonicity",
        "committee-monotonicity",
        "weak-unanimity",
        "strong-unanimity",
        "fixed-majority",
        "gehrlein-strong",
    ),
    strict_only=("level",),  # a swap between tiers moves the margins of third candidates too
    source="Bredereck et al., section 2",
    accepts={"alpha": lambda alpha: 0 <= alpha <= 1},
)
def k_copeland(
    e: Profile, c: str, k: int, *, alpha: Fraction = Fraction(1, 2), unranked: str = "last"
) -> Value:
    """The k candidates with most head-to-head wins; a draw is worth alpha, from 0 to 1."""
    leads = [margins(e, unranked)[c, d] for d in e.candidates if d != c]
    return sum(when(margin > 0, 1, when(margin == 0, alpha)) for margin in leads)
