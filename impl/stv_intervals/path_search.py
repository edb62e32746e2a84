"""Show that within a budget no path through the count elects a loser or excludes a winner."""

from collections.abc import Generator

from swapcheck.impl.stv_intervals.stages import IntervalStage


def keeps_winners(first: IntervalStage) -> Generator[None, None, bool]:
    """Yields at each stage. False only means that the intervals do not show it."""
    seen, unfinished = {first.key}, [first.edges()]
    while unfinished:
        for later in unfinished[-1]:
            if later is None:
                return False
            if later.key not in seen:  # the key fixes how ballots are counted from there
                yield
                seen.add(later.key)
                unfinished.append(later.edges())
                break
        else:
            unfinished.pop()
    return True
