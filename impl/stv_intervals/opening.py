"""The first stage of a count whose tallies are intervals."""

from swapcheck.impl.stv.meek import MeekCount
from swapcheck.impl.stv.parcels import ParcelCount
from swapcheck.impl.stv.stages import Count
from swapcheck.impl.stv_intervals.gregory import GregoryStage
from swapcheck.impl.stv_intervals.meek import MeekStage
from swapcheck.impl.stv_intervals.stages import Baseline, IntervalStage

MAX_CANDIDATES = 300  # with more, a path may be too long to explore


def opening(baseline: Baseline, budget: int, first: Count) -> IntervalStage:
    """The first stage of this count, as it might be after so many swaps."""
    if isinstance(first, ParcelCount):
        return GregoryStage.first(baseline, budget, first)
    return MeekStage(baseline, budget, frozenset(), first.continuing)


def has_intervals(first: Count) -> bool:
    """Whether the intervals are proved for this setting of the count.

    They let every tie go every way, so how ties are broken makes no difference.
    """
    if not isinstance(first, ParcelCount):
        return isinstance(first, MeekCount)
    options = first.options
    return (
        type(first) is ParcelCount
        and first.has_quota
        and first.quota > 0
        and first.orderless
        and not (first.moving or options.defer)
        and (options.transfer, options.exclude) == ("weighted", "one")
        and options.elect != "on-transfer"
        and options.surplus == "largest"
    )
