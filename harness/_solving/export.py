"""The whole of a `prove` query as one SMT-LIB script, for any solver to check."""

from swapcheck._solving.clauses import ClauseMethod
from swapcheck._solving.question import SizeMethod, SizeQuestion
from swapcheck._solving.scores import ScoreMethod, SwapRoles
from swapcheck._solving.symmetries import SymmetryMethod
from swapcheck._symbolic.terms import Recording
from swapcheck.impl.smt.smtlib import Script
from swapcheck.properties.core.variations import Copies
from swapcheck.spec.errors import InputError, TooLarge


def query(name: str, method: SizeMethod, question: SizeQuestion, m: int) -> str:
    try:
        return _query(name, method, question, m)
    except TooLarge as error:
        raise InputError(f"there is no query for {name} with {m} candidates: {error}") from None


def _query(name: str, method: SizeMethod, question: SizeQuestion, m: int) -> str:
    f, alternatives, meaning = Recording(), [], "there is one"
    asserted, bounds = question.property, question.bounds
    if not isinstance(method, ScoreMethod | ClauseMethod | SymmetryMethod):
        raise InputError("only a rule that is declared by a score has a query, under the method z3")
    if isinstance(method, SymmetryMethod) or isinstance(asserted.variation, Copies):
        raise InputError(f"{asserted.name} is proved from the form of the score, with no query")
    if question.fits(m):
        method.prepare(m)
        if (parts := method.parts(m, None)) is None:
            raise TooLarge("it would need too many unknowns")
        for part in parts:
            if isinstance(method, ClauseMethod):
                method.encode(f, m, None, part)
            else:
                assert isinstance(part, SwapRoles)
                method.encode(f, kind := method.kinds(m, None)[-1], m, None, part)
                meaning = meaning if method.is_exact(m, kind) else "nothing follows"
            alternatives.append(f.all_of(f.required))
            f.required.clear()
    f.require(f.any_of(alternatives))
    fault = f"{asserted.name} is broken"
    if asserted.level:
        fault = f"{asserted.level.change.once} replaces {question.level} or more members"
    ballots = bounds.ballots.label
    linear = all(node[0] not in ("floor", "times") for node in f.nodes)
    header = [
        f"{' '.join(name.split())}, k = {question.k}, {m} candidates, {bounds.domain} domain"
        + (", unique winners" if bounds.unique else ""),
        f"Is there an election of {ballots} ballots, with any number of voters, in which",
        f"{' '.join(fault.split())}? If unsat, there is none; if sat, {meaning}.",
    ]
    comments = "".join(f"; {line}\n" for line in header)
    logic = f"(set-logic {'QF_LIA' if linear else 'ALL'})\n"
    return "".join([comments, logic, *Script(f).news(), "(check-sat)\n"])
