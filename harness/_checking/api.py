"""`check`: is this rule what it claims to be?"""

from collections.abc import Callable, Iterable
from pathlib import Path

from swapcheck._checking.options import CheckOptions
from swapcheck._checking.results import Check
from swapcheck._checking.run import prepared
from swapcheck._loading.named_properties import ChangeLike, PropertyLike
from swapcheck._loading.subjects import RuleLike
from swapcheck.spec.election import Election


def check(
    rule: RuleLike,
    *,
    against: RuleLike | None = None,
    properties: Iterable[PropertyLike] | PropertyLike = (),
    level: int | None = None,
    k: int | None = None,
    truncated: bool = False,
    domain: str = "unrestricted",
    all_ties: bool = False,
    max_candidates: int | None = None,
    max_voters: int | None = None,
    cases: int | None = None,
    archive: Path | str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    call_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
    election: Election | str | None = None,
    change: ChangeLike = "swap",
) -> Check:
    """Search for elections on which a rule breaks what is asserted of it.

    `against`, `properties` and `level` each assert something. With none of them, a rule is held to
    its declared claims. Ctrl-C returns what has been found, marked as `interrupted`. With
    `election` and `k`, that one case is examined and nothing is searched. `change` is what
    `level` is about: swap, add, remove, replace, or a function as for `change_property`.
    """
    options = CheckOptions(
        against=against,
        properties=[properties] if isinstance(properties, PropertyLike) else list(properties),
        level=level,
        k=k,
        truncated=truncated,
        domain=domain,
        all_ties=all_ties,
        max_candidates=max_candidates,
        max_voters=max_voters,
        cases=cases,
        archive=archive,
        seed=seed,
        time_limit=time_limit,
        call_limit=call_limit,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
        election=election,
        change=change,
    )
    with prepared(rule, options) as run:
        return run.to_the_end()
