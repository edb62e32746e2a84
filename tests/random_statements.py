"""Random statements about a change, and the fewest ballots that break one, by brute force."""

from itertools import combinations, combinations_with_replacement, product

import brute_force
from plain_winners import Winners, every_committee

from swapcheck import Election, all_of, any_of, when
from swapcheck.spec.scoring import CountedProfile


def random_fact(rng, k):
    c = rng.choice(["c", "c", "'a'", "'b'"])
    w = repr(rng.choice(list(combinations("abc", k))))
    asked = [f"possible({c})", f"certain({c})", f"wins({w})", f"only({w})"]
    fact = rng.choice([*asked, "same"])
    if fact == "same":
        return rng.choice(["before.same_as(after)", "after.same_as(before)"])
    compared = [f"(after.{fact} {how} before.{fact})" for how in ("==", "==", "==", "<=", ">=")]
    return rng.choice([f"after.{fact}", f"(1 - after.{fact})", *compared, *compared])


def random_comparison(rng):
    x, y = map(repr, rng.sample("abc", 2))
    side = rng.choice(["removed"] * 4 + ["added", "result"])
    counts = [f"margin({x}, {y})", f"placed({x}, 1)", f"favourite({x}, [{x}, {y}])"]
    counts += [f"least_favourite({x}, [{x}, {y}])", f"represented([{x}, {y}], 2)", "voters"]
    left = f"{rng.choice(['', '', '2 * ', '-', '1 - '])}change.{side}.{rng.choice(counts)}"
    right = rng.choice(["0", "0", "1", "2", "change.removed.voters", "change.removed.voters"])
    return f"({left} {rng.choice(['==', '==', '!=', '<', '<=', '>', '>='])} {right})"


def joined(rng, part):
    forms = ["{0}", "{0}", "{0}", "({0} == 0)", "({0} & {1})", "({0} | {1})", "any_of([{0}, {1}])"]
    forms += ["all_of([{0}, {1}])", "when({0}, {1}, {2})", "({0} ^ {1})"]
    return rng.choice(forms).format(part(), part(), part())


def random_statement(rng, k):
    premise = rng.choice(["True", joined(rng, lambda: random_comparison(rng))])
    conclusion = rng.choice([random_fact(rng, k), joined(rng, lambda: random_fact(rng, k))])
    if rng.random() < 0.3:  # the form that a monotone rule may well satisfy
        fact, how = rng.choice(["possible(c)", "certain(c)"]), rng.choice(["<=", ">="])
        conclusion = f"after.{fact} {how} before.{fact}"
    source = (
        "def statement(e, before, after, change, k):\n"
        "    c = change.candidate or 'c'\n"
        f"    yield {premise}, {conclusion}\n"
    )
    scope = {"all_of": all_of, "any_of": any_of, "when": when, "__name__": "made_up"}
    exec(source, scope)
    return source, scope["statement"]


def fewest_by_brute_force(statement, kind, many, rule, election, k):
    names, sizes = election.candidates, []
    committees = every_committee(names, k)
    before = Winners(rule(election, k), committees)

    def profile(ballots):
        return CountedProfile(Election(names, [(b, 1) for b in ballots if b is not None]))

    for c in [None] if kind == "remove" else names:
        lines = []
        for r, n in election.merged().ballots:
            new = [None] if kind == "remove" else brute_force._moved(r, c, kind == "raise")
            lines.append(list(combinations_with_replacement([(r, x) for x in (r, *new)], n)))
        for choice in product(*lines):
            moves = [move for line in choice for move in line]
            changed = [(old, new) for old, new in moves if old != new]
            cast = tuple(sorted(new for _, new in moves if new is not None))
            if cast and changed and (many or len(changed) == 1):
                change = type("Change", (), {"candidate": c, "result": profile(cast)})
                change.removed, change.added = map(profile, zip(*changed))
                after = Winners(brute_force.outcome(rule, names, k, cast), committees)
                if any(p and not q for p, q in statement(None, before, after, change, k)):
                    sizes.append(len(changed))
    return min(sizes, default=None)
