"""The pieces from which properties are written.

In a pattern, `{x; y; z}` is a choice. The first options make an axiom from the literature, or a
plain fact about the change. Any other is a mutation, which is often true as well, or nearly.
"""

from typing import NamedTuple


class Pattern(NamedTuple):
    loop: str
    premise: str
    conclusion: str


EACH = "c in e.candidates"
PAIRS = "c, d in {permutations; permutations; combinations}(e.candidates, 2)"
MOVED = "c in [change.candidate]"
OTHERS = "c in sorted(set(e.candidates) - set([change.candidate]))"
COMMITTEES = "S in combinations(e.candidates, k)"
ONCE = "_ in [0]"

OF_AN_ELECTION = [
    Pattern(  # majority loser
        EACH,
        "({2; 3} * e.placed(c, e.m) {>; >=} e.voters) & (k < e.m)",
        "winners.{possible; certain}(c) == 0",
    ),
    Pattern(  # majority winner
        EACH,
        "{2; (k + 1); 3} * e.placed(c, 1) {>; >=} e.voters",
        "winners.{certain; possible}(c)",
    ),
    Pattern(  # Gehrlein stability, which needs the losers from `each`
        "S, wins in winners.each()",
        "all_of([e.margin(c, d) {>; >=} {0; 1} for c in S for d in set(e.candidates) - S])",
        "{wins; winners.only(S)}",
    ),
    Pattern(  # Pareto
        PAIRS,
        "(e.margin(c, d) >= e.voters{; - 1; - 2}) & winners.{certain; possible}(d)",
        "winners.{possible; certain}(c)",
    ),
    Pattern(  # unanimity, said of the losers
        "S, wins in winners.each()",
        "wins == 0",
        "e.represented(S, k, k) {<; + 1 <; * 2 <=} e.voters",
    ),
    Pattern(  # Condorcet loser
        EACH,
        "(k < e.m) & all_of([e.margin(d, c) {>; >=} 0 for d in e.candidates if d != c])",
        "winners.{certain; possible}(c) == 0",
    ),
    Pattern(  # a sure winner is not everyone's last choice
        EACH,
        "winners.{certain; possible}(c) & (k < e.m)",
        "e.least_favourite(c, e.candidates) {<; * 2 <=} e.voters",
    ),
    Pattern(  # a sure winner is someone's favourite against a loser
        PAIRS,
        "winners.{certain; possible}(c) & (winners.{possible; certain}(d) == 0)",
        "e.favourite(c, [c, d]) {> 0; > 1; >= e.favourite(d, [c, d])}",
    ),
]

OF_A_DIVISION = [
    Pattern(COMMITTEES, "part.wins(S) {&; |} rest.wins(S)", "whole.{wins; only}(S)"),
    Pattern(COMMITTEES, "part.only(S) & rest.{only; wins}(S)", "whole.{only; wins}(S)"),
    Pattern("S, wins in whole.each()", "part.same_as(rest) & {wins; (wins == 0)}", "part.wins(S)"),
    Pattern("S, wins in rest.each()", "(wins == 0) & whole.same_as(part)", "whole.only(S) == 0"),
    Pattern(
        EACH,
        "part.{certain; possible}(c) & rest.{certain; possible}(c)",
        "whole.{possible; certain}(c)",
    ),
    Pattern(ONCE, "part.same_as({rest; whole})", "whole.same_as(rest)"),
]

OF_ANY_CHANGE = [
    Pattern(  # a favourite of all keeps a seat
        EACH,
        "(e.placed(c, 1) >= e.voters{; - 1}) & before.{certain; possible}(c)"
        " & (c in change.result.candidates)"
        " & ({2; 3} * first_places(change.result, c) > change.result.voters)",
        "after.{possible; certain}(c)",
    ),
    Pattern(  # unanimity afterwards
        "S, wins in after.each()",
        "change.result.represented(S, change.k, change.k) >= change.result.voters{; - 1}",
        "{wins; after.only(S)}",
    ),
]

OF_THE_SAME_SEATS = [
    Pattern(  # the level
        "S, won in before.each()",
        "{won; won & before.only(S)}",
        "any_of([wins for T, wins in after.each() if len(S - T) <= {1; 0}])",
    ),
    Pattern(  # a winner who loses no first place stays
        EACH,
        "before.{possible; certain}(c) & (first_places(change.removed, c) == 0)"
        " & (first_places(change.added, c) {>= change.added.voters; > 0})",
        "after.{possible; certain}(c)",
    ),
]

OF_A_RISE = [
    Pattern(MOVED, "before.{possible; certain}(c)", "after.{possible; certain}(c)"),
    Pattern(MOVED, "after.{possible; certain}(c) == 0", "before.{possible; certain}(c) == 0"),
    Pattern(
        "S, won in before.each()",
        "won & (change.candidate {in; not in} S)",
        "{after.possible(change.candidate); after.wins(S)}",
    ),
]

OF_A_FALL = [
    Pattern(MOVED, "before.{possible; certain}(c) == 0", "after.{possible; certain}(c) == 0"),
    Pattern(MOVED, "after.{certain; possible}(c)", "before.{certain; possible}(c)"),
    Pattern(OTHERS, "before.{certain; possible}(c)", "after.{possible; certain}(c)"),
]

OF_AN_IRRELEVANCE = [
    Pattern(  # independence of losers
        MOVED,
        "(before.{possible; certain}(c) == 0) & (change.removed.voters {==; <=} e.voters)"
        "{; & (e.placed(c, 1) == 0); & (e.placed(c, e.m) == e.voters)}",
        "before.same_as(after)",
    ),
    Pattern(  # independence of clones
        OTHERS,
        "before.{possible; certain}(c){; & (e.placed(change.candidate, 1) == 0)}",
        "after.{possible; certain}(c)",
    ),
]

OF_A_NEWCOMER = [
    Pattern(
        "c in change.newcomers",
        "after.{certain; possible}(c)",
        "{before; after}.{possible; certain}(change.candidate)",
    ),
]

OF_AN_ARRIVAL = [
    Pattern(  # participation
        PAIRS,
        "before.{certain; possible}(c) & (change.added.{placed(c, 1); margin(c, d)} == 1)",
        "after.{possible; certain}(c)",
    ),
    Pattern(
        EACH,
        "(before.{possible; certain}(c) == 0) & (change.added.placed(c, {e.m; 2}) == 1)",
        "after.{possible; certain}(c) == 0",
    ),
]

OF_A_DEPARTURE = [
    Pattern(  # no-show
        PAIRS,
        "(change.removed.margin(c, d) {== change.removed.voters; > 0})"
        " & before.{certain; possible}(d) & (before.possible(c) == 0)",
        "(after.{certain; possible}(c) & (after.{possible; certain}(d) == 0)) == 0",
    ),
    Pattern(
        EACH,
        "before.{possible; certain}(c)"
        " & (change.removed.placed(c, e.m) {== change.removed.voters; > 0})",
        "after.{possible; certain}(c)",
    ),
]

OF_COPIES = [
    Pattern(ONCE, "change.result.voters {>; == 2 *; == 3 *} e.voters", "before.same_as(after)"),
    Pattern(EACH, "before.{possible; certain}(c)", "after.{possible; certain}(c)"),
    Pattern(EACH, "after.{certain; possible}(c)", "change.added.placed(c, 1) {>=; >} 0"),
    Pattern(  # only a factor of 4 can break it
        EACH,
        "before.{certain; possible}(c){; & (change.added.voters > 2 * e.voters)}",
        "change.result.{placed(c, e.m); margin(e.candidates[0], c)} {<=; <} 3 * e.voters + 1",
    ),
]

OF_SEATS = [
    Pattern(  # committee monotonicity
        "S, won in before.each()",
        "{won; before.only(S)}",
        "{any_of; all_of}([wins for T, wins in after.each() if S <= T or T <= S])",
    ),
    Pattern(
        EACH,
        "when(change.k > k, before.{certain; possible}(c), after.{certain; possible}(c))",
        "when(change.k > k, after.{possible; certain}(c), before.{possible; certain}(c))",
    ),
    Pattern(
        "T in combinations(e.candidates, change.k)",
        "after.{only; wins}(T)",
        "{any_of; all_of}([before.possible(c) for c in T])",
    ),
]

GUARDS = [
    "e.voters >= 2",
    "e.voters >= 3",
    "e.voters % 2 == 1",
    "e.voters % 2 == 0",
    "largest([e.placed(x, 1) for x in e.candidates]) < e.voters",
    "True if e.voters > 1 else False",  # a branch on a count, which no solver can follow
]
GUARDS_BY_NAME = [
    "first_places(e, 'c') > first_places(e, 'a')",
    "first_places(e, 'b') == 0",
    "e.margin(max(e.candidates), min(e.candidates)) > 0",
    "WINNERS.certain('c')",
    "WINNERS.possible('a') == 0",
]
IMPOSSIBLE = [
    "e.voters < 1",
    "e.placed(e.candidates[-1], 1) > e.voters",
    "e.margin(e.candidates[0], e.candidates[-1]) > e.voters",
    "all_of([wins == 0 for _, wins in WINNERS.each()])",
    "WINNERS.certain('a') & (WINNERS.possible('a') == 0)",
    "k > e.m",
]

HELPERS = {
    "first_places": """
def first_places(e, c):
    return e.placed(c, 1) if c in e.candidates else 0
""",
    "tallies": """
def tallies(e):
    margins = [e.margin(c, d) for c, d in combinations(e.candidates, 2)]
    return [e.voters, *margins, *(e.placed(c, i) for c in e.candidates for i in e.places)]

def has_tallies(e, numbers):
    own = tallies(e)
    return len(own) == len(numbers) and all_of([x == y for x, y in zip(own, numbers)])
""",
    "are_just": """
def are_just(winners, listed):
    return all_of([wins if sorted(S) in listed else wins == 0 for S, wins in winners.each()])
""",
}

FUNCTIONS = {
    "to_top": """
def to_top(ranking, c):
    if c in ranking[1:]:
        yield (c, *(x for x in ranking if x != c))
""",
    "rotate": """
def rotate(ranking, c):
    if ranking[0] == c and len(ranking) > 1:
        yield [*ranking[1:], c]
        yield ranking[::-1]
""",
    "sink": """
def sink(ranking, c):
    yield (*(x for x in ranking if x != c), c) if c in ranking else ranking
""",
    "keep_or_lift": """
def keep_or_lift(ranking, c):
    return [ranking, tuple(sorted(ranking, key=lambda x: x != c))]
""",
    "strike": """
def strike(ranking, c):
    yield tuple(x for x in ranking if x != c)
""",
    "cut_below": """
def cut_below(ranking, c):
    if c in ranking[:-1]:
        yield ranking[: ranking.index(c) + 1]
""",
    "stay_home": """
def stay_home(ranking, c):
    if ranking[0] == c:
        yield None
""",
    "leave_or_bury": """
def leave_or_bury(ranking, c):
    if c in ranking[:-1]:
        yield None
        yield (*(x for x in ranking if x != c), c)
""",
    "twin": """
def twin(ranking, c):
    yield tuple(y for x in ranking for y in ((x, x + "2") if x == c else (x,)))
""",
    "write_in": """
def write_in(ranking, c):
    if ranking[0] == c:
        yield ("new", *ranking)
""",
    "swap": """
def swap(ranking, c):
    yield ranking[::-1]
""",
    "remove": """
def remove(ranking, c):
    if c == "b":
        yield tuple(sorted(ranking, reverse=True))
""",
}


class Topic(NamedTuple):
    """What some properties have in common."""

    decorator: str
    patterns: list[Pattern]
    changes: tuple[str, ...] = ()
    """Each as the source gives it."""
    extents: tuple[str, ...] = ("",)


def _of_ballots(changes, patterns, extents=("", "many", "every")):
    shared = [*OF_THE_SAME_SEATS, *OF_ANY_CHANGE]
    return Topic("change_property", [*patterns, *patterns, *shared], changes, extents)


def _of_the_whole(change, patterns):
    return Topic("change_property", [*patterns, *patterns, *OF_ANY_CHANGE], (repr(change),))


TOPICS = {
    "election": Topic("election_property", OF_AN_ELECTION),
    "division": Topic("division_property", OF_A_DIVISION),
    "swap": _of_ballots(("'swap'",), OF_A_RISE),
    "add": _of_ballots(("'add'",), OF_AN_ARRIVAL, ("",)),
    "remove": _of_ballots(("'remove'",), OF_A_DEPARTURE, ("", "many")),
    "replace": _of_ballots(("'replace'",), OF_A_DEPARTURE),
    "raise": _of_ballots(("'raise'",), OF_A_RISE),
    "lower": _of_ballots(("'lower'",), OF_A_FALL),
    "withdraw": _of_ballots(("'withdraw'",), OF_AN_IRRELEVANCE, ("",)),
    "clone": _of_ballots(("'clone'",), OF_AN_IRRELEVANCE + OF_A_NEWCOMER, ("",)),
    "copy": _of_the_whole("copy", OF_COPIES),
    "add-seat": _of_the_whole("add-seat", OF_SEATS),
    "remove-seat": _of_the_whole("remove-seat", OF_SEATS),
    "change-seats": _of_the_whole("change-seats", OF_SEATS),
    "reordering": _of_ballots(("to_top", "rotate"), OF_A_RISE + OF_A_FALL),
    "unchanged-ballots": _of_ballots(("sink", "keep_or_lift"), OF_A_FALL + OF_AN_IRRELEVANCE),
    "striking": _of_ballots(("strike", "cut_below"), OF_A_FALL + OF_AN_IRRELEVANCE),
    "removal-by-none": _of_ballots(("stay_home", "leave_or_bury"), OF_A_FALL + OF_A_DEPARTURE),
    "new-names": _of_ballots(("twin", "write_in"), OF_AN_IRRELEVANCE + OF_A_NEWCOMER),
    "borrowed-names": _of_ballots(("swap", "remove"), OF_A_RISE + OF_A_DEPARTURE),
}
