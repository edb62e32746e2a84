"""Writes small properties as a user would, most of them true or only just false.

Random statements are nearly all false of the first election tried, so the brute force sifts drafts
until each is what its aim asks for. Nothing here comes from swapcheck.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import cycle, islice, product
from random import Random

from .axiom_patterns import FUNCTIONS, GUARDS, GUARDS_BY_NAME, HELPERS, IMPOSSIBLE, TOPICS
from .plain_changes import Trial
from .plain_elections import RULES, letters, rankings, votes
from .plain_truth import STAND_INS, Status, Truth, run

TRIALS = 500
"""About the most that an engine's enumeration is asked to make."""
SIZES = [(3, 1)] * 4 + [(3, 2)] * 3 + [(4, 2), (4, 1), (2, 1)]
ARGUMENTS = {
    "election_property": ("winners",),
    "division_property": ("whole", "part", "rest"),
    "change_property": ("before", "after", "change"),
}
CHOICE = re.compile(r"\{(.*?)\}")
IMPORTS = f"from swapcheck import {', '.join(STAND_INS)}\n"


@dataclass(frozen=True)
class Written:
    """A property called `stated`, and what is asked about it."""

    source: str
    rule: str
    m: int
    k: int
    short: bool
    unique: bool
    max_voters: int = 0
    planted: Trial | None = None
    """A trial that the property singles out. It may be too large for the brute force to find."""

    def truth(self, *, unique=None, short=None):
        unique, short = self.unique if unique is None else unique, short or self.short
        return _truth(self.source, self.rule, self.k, short, unique)

    def status(self):
        return self.truth().up_to([self.m], self.max_voters)

    def __str__(self):
        asked = {
            key: value for key, value in vars(self).items() if key not in ("source", "planted")
        }
        return f"{IMPORTS}{self.source}\n{asked}"


@cache
def _truth(source, rule, k, short, unique):
    return Truth(source, rule, k, short=short, unique=unique)


def with_definitions(body):
    pieces = {**HELPERS, **FUNCTIONS}
    used = [text for name, text in pieces.items() if re.search(rf"(?<![a-z']){name}\b", body)]
    return "".join(["from itertools import combinations, permutations\n", *used, "\n", body])


def random_election(rng, m, voters, short):
    """Of few different ballots, if the voters are many."""
    kinds = rng.choices(rankings(letters(m), short), k=4)
    return votes(letters(m), [kinds[i % 4] if i < 4 else rng.choice(kinds) for i in range(voters)])


class Draft:
    """One random property of a topic, to which clauses can be added."""

    def __init__(self, rng, topic, change, extent):
        self.rng, self.arguments = rng, ARGUMENTS[topic.decorator]
        self.pattern = rng.choice(topic.patterns)
        options = ["'stated'", change, extent and f"{extent}=True"]
        if rng.random() < 0.1:
            options.append("truncated=True")
        self.heading = (
            f"@{topic.decorator}({', '.join(filter(None, options))})\n"
            f"def stated(e, {', '.join(self.arguments)}, k):\n"
        )
        m, k = rng.choice(SIZES)
        short, unique = rng.random() < 0.2, rng.random() < 0.2
        self._asked = Written("", rng.choice(list(RULES)), m, k, short, unique)

    def _mutated(self, text):
        def choose(match):
            options = [option.strip() for option in match[1].split(";")]
            chosen = self.rng.choice(options) if self.rng.random() < 0.5 else options[0]
            return f" {chosen}" if chosen and not options[0] else chosen

        return CHOICE.sub(choose, text)

    def axiom(self, guard=None):
        loop, premise, conclusion = map(self._mutated, self.pattern)
        if guard:
            premise = f"({premise}) & ({guard.replace('WINNERS', self.arguments[0])})"
        return f"    for {loop}:\n        yield {premise}, {conclusion}\n"

    def any_axiom(self):
        guards = self.rng.choice([[None], GUARDS, GUARDS_BY_NAME])
        return self.axiom(self.rng.choice(guards))

    def written(self, clauses, planted=None):
        source = with_definitions(self.heading + clauses)
        return sized(replace(self._asked, source=source, planted=planted))

    def singling_out(self, trial, truth, *, holds):
        """A clause about this trial and hardly any other. It says who wins, or denies it."""
        premise = [f"has_tallies(e, {_tallies(trial.sides[0][0])})"]
        if change := trial.change:
            premise += [
                f"(change.candidate == {change.candidate!r}) & (change.k == {change.k})",
                f"has_tallies(change.removed, {_tallies(change.removed)})",
                f"has_tallies(change.result, {_tallies(change.result)})",
            ]
        said = [
            f"are_just({name}, {sorted(map(sorted, winners.winning))})"
            for name, winners in zip(self.arguments, truth.winners(trial))
        ]
        if self.arguments[0] == "whole":  # only their winners tell the parts of a division apart
            premise, said = [*premise, *said[1:]], said[:1]
        return (
            f"    yield {' & '.join(premise)}, ({' & '.join(said)}) {'!=' if holds else '=='} 0\n"
        )


def _tallies(e):
    return run(with_definitions("tallies"))["tallies"](e)


def sized(written):
    """With as many voters as an enumeration can afford, or None if that is fewer than two."""
    truth = written.truth()
    if truth.voters_within(written.m, 2 * TRIALS) < 2:
        return None
    return replace(written, max_voters=min(5, max(2, truth.voters_within(written.m, TRIALS))))


def true(draft):
    written = draft.written(draft.any_axiom())
    return written if written and written.status() is Status.HOLDS else None


def just_false(draft):
    """No single voter breaks it."""
    written = draft.written(draft.any_axiom())
    if not written or written.truth().of_size(written.m, 1) is Status.BROKEN:
        return None
    return written if written.status() is Status.BROKEN else None


def never_applying(draft):
    return draft.written(draft.axiom(draft.rng.choice(IMPOSSIBLE)))


def _about_one_trial(draft, *, beyond, holds):
    """A true axiom with one violation planted in it; or, if it `holds`, that one clause alone."""
    rng, axiom = draft.rng, draft.any_axiom()
    base = draft.written(axiom)
    if not base or not (holds or base.status() is Status.HOLDS):
        return None
    voters = rng.randint(7, 9) if beyond else rng.randint(2, base.max_voters)
    truth = base.truth()
    trials = list(islice(truth.trials(random_election(rng, base.m, voters, truth.short)), 500))
    if not trials:
        return None
    trial = rng.choice(trials)
    clause = draft.singling_out(trial, truth, holds=holds)
    written = draft.written(clause if holds else axiom + clause, trial)
    return None if written.truth().of_trial(trial) is Status.VACUOUS else written


def planted(draft):
    return _about_one_trial(draft, beyond=False, holds=False)


def planted_far(draft):
    return _about_one_trial(draft, beyond=True, holds=False)


def seldom_applying(draft):
    return _about_one_trial(draft, beyond=draft.rng.random() < 0.5, holds=True)


AIMS = [true, just_false, planted, never_applying, true, planted_far, just_false, seldom_applying]


def properties_of(name, seed=0) -> Iterator[Written]:
    """Different properties of one topic, without end."""
    rng, topic, seen = Random(f"{seed}/{name}"), TOPICS[name], set()
    forms = list(product(topic.changes or [""], topic.extents))
    start = list(TOPICS).index(name)  # so that the first of all the topics meet every aim
    for number, aim in enumerate(islice(cycle(AIMS), start, None), start):
        # The extra step in each round of aims gives every form a new one.
        form = forms[(number + number // len(AIMS) * (1 - len(forms) % 2)) % len(forms)]
        drafts = (aim(Draft(rng, topic, *form)) for _ in range(300))
        written = next((x for x in drafts if x and x.source not in seen), None)
        assert written, f"no {aim.__name__} property for {name} {form}"
        seen.add(written.source)
        yield written


def levels(seed=0) -> Iterator[Written]:
    """A level of 0 and of 1 under each change that has one."""
    rng = Random(f"{seed}/level")
    changes = [*FUNCTIONS, *map(repr, ["swap", "add", "remove", "replace"])]
    for bound, change in product([1, 0], rng.sample(changes, len(changes))):
        source = with_definitions(f"stated = level({bound}, {change})\n")
        written = None
        while not written:
            m, k = rng.choice([(4, 2), (4, 2), (3, 2)] if bound else SIZES)
            short, unique = rng.random() < 0.2, rng.random() < 0.3
            written = sized(Written(source, rng.choice(list(RULES)), m, k, short, unique))
        yield written
