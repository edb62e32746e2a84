"""k-Copeland from the margin matrix."""

from fractions import Fraction

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import top_k
from swapcheck.impl.arrays.preferences import Preferences
from swapcheck.impl.registry import Effects, implements_pairwise
from swapcheck.impl.scores.pairwise import majority_effects
from swapcheck.spec.outcome import Outcome


def scaled_scores(margins: Array, alpha: Fraction) -> list[int]:
    """Copeland scores times the denominator of alpha."""
    wins, draws = (margins > 0).sum(axis=1).tolist(), (margins == 0).sum(axis=1).tolist()
    return [w * alpha.denominator + (d - 1) * alpha.numerator for w, d in zip(wins, draws)]


def _effects(ballots: Ballots, k: int, *, alpha: Fraction) -> Effects:
    return majority_effects(ballots, lambda new: top_k(ballots.names, scaled_scores(new, alpha), k))


@implements_pairwise("k-copeland", effects=_effects)
def winners(ballots: Preferences, k: int, *, alpha: Fraction) -> Outcome:
    return top_k(ballots.names, scaled_scores(ballots.margins, alpha), k)
