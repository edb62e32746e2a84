"""Helpers change no answer, and a search does no more work for them, however they behave."""

import copy
import pickle
import random
from functools import partial

import pytest
from support import long, random_election, with_long

from swapcheck import margin, radius
from swapcheck._analysis import radius as asking
from swapcheck._runtime.crew import Crew
from swapcheck.impl.distance.stv_courses import spreading
from swapcheck.impl.distance.stv_courses.search import ForwardSearch
from swapcheck.spec.errors import OutOfMemory
from swapcheck.spec.proofs.claims import check_proof
from swapcheck.spec.proofs.parsing import parse_proof
from swapcheck.spec.proofs.syntax import Invalid
from swapcheck.spec.time_limits import working


class Pretended:
    """Helpers in this process, whose replies come after a random number of looks, if at all."""

    def __init__(self, function, size, rng, longest):
        self.function = pickle.loads(pickle.dumps(function))
        self.size, self.rng, self.longest, self.running = size, rng, longest, []

    def vacancies(self):
        return self.size - len(self.running)

    def start(self, task):
        assert self.vacancies() > 0
        self.running.append([task, self.rng.randint(0, self.longest)])

    def finished(self, *, wait):
        for entry in self.running:
            entry[1] -= 1
        due = [task for task, looks in self.running if looks < 0]
        self.running = [entry for entry in self.running if entry[1] >= 0]
        return [(task, *self.reply(task)) for task in due]

    def reply(self, task):
        if self.rng.random() < 0.1:
            return None, OutOfMemory()
        return pickle.loads(pickle.dumps(self.function(pickle.loads(pickle.dumps(task))))), None


@pytest.fixture
def pretend(monkeypatch):
    """Sets how the helpers behave. Gives the list of the lemmas that were taken from elsewhere."""
    adopted, adopt = [], spreading.SharedSearch._adopted

    def noting(search, visit):
        if lemma := adopt(search, visit):
            adopted.append(lemma)
        return lemma

    def use(**how):
        class Pretending(Crew):
            def helpers(self, function):
                return Pretended(function, **how)

        monkeypatch.setattr(asking, "Crew", Pretending)
        return adopted

    monkeypatch.setattr(spreading.SharedSearch, "_adopted", noting)
    monkeypatch.setattr(spreading, "_LOOK_EVERY", 0)
    monkeypatch.setattr(spreading, "_ALONE", 0)
    monkeypatch.setattr(spreading, "_ALONE_BELOW_TOP", 0)
    return use


RULES = ["stv-gregory", "stv-scottish", "stv-prf[batch=true]", "stv-meek", "bottoms-up"]


@pytest.mark.parametrize("rule", with_long(RULES, *RULES[1:]))
def test_helpers_change_no_exact_answer(rule, pretend):
    rng = random.Random(rule)
    for trial in range(3):
        election = random_election(rng, 7, 10, max_count=3000, truncated=True)
        ask = partial((margin, partial(radius, proof=True))[trial % 3 == 2], rule, election, 3)
        with working(1):
            alone = ask(method="courses")
        adopted = pretend(size=rng.randint(1, 5), rng=rng, longest=rng.choice([0, 5, 50]))
        if alone.exact:
            shared = ask(method="courses", jobs=2)
            assert (shared.lower, shared.upper) == (alone.lower, alone.upper)
            assert shared.verified == alone.verified
    assert adopted


@pytest.mark.parametrize(("size", "longest"), [long(0, 0), (2, 10**9)], ids=["absent", "stuck"])
def test_useless_helpers_cost_few_stages(size, longest, pretend, monkeypatch):
    stages, settle = [], ForwardSearch.settle
    monkeypatch.setattr(ForwardSearch, "settle", lambda *a: stages.append(0) or settle(*a))
    election = random_election(random.Random(1), 7, 10, max_count=3000, truncated=True)
    alone, own = margin("stv-gregory", election, 3, method="courses"), len(stages)
    pretend(size=size, rng=random.Random(0), longest=longest)
    shared = margin("stv-gregory", election, 3, method="courses", jobs=2)
    assert alone.exact and (shared.lower, shared.verified) == (alone.lower, True)
    assert len(stages) - own < 1.3 * own


def rejections(proof, election, portions):
    rejected = 0
    for number in range(portions):
        try:
            check_proof(parse_proof(proof), election, (number, portions))
        except Invalid:
            rejected += 1
    return rejected


def test_a_fault_anywhere_in_a_proof_is_in_some_portion(effort):
    rng = random.Random(0)
    election = random_election(random.Random(0), 7, 10, max_count=3000, truncated=True)
    proof = margin("stv-gregory", election, 3, method="courses").proof
    assert rejections(proof, election, 3) == 0
    counts = set()
    for _ in range(12 * effort):
        broken = copy.deepcopy(proof)
        stage = rng.choice([stage for stage in broken["argument"]["stages"] if stage])
        stage[rng.choice(sorted(stage))] = []
        counts.add(count := rejections(broken, election, 3))
        assert bool(count) == bool(rejections(broken, election, 1))
    assert 1 in counts
