"""Where the experiment's elections come from."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from swapcheck._experiments.samplers import SAMPLERS
from swapcheck._formats.reading import read_ballots
from swapcheck._runtime.resume import digest
from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.walks import stream
from swapcheck.spec.catalogue import split_label
from swapcheck.spec.election import Election, letters
from swapcheck.spec.errors import InputError
from swapcheck.spec.foreign import ElectionLike, as_election, is_from
from swapcheck.spec.lookup import did_you_mean

CultureLike = str | os.PathLike[str] | ElectionLike


@dataclass(frozen=True)
class Culture:
    name: str
    identity: str
    """What its random numbers depend on: for a file, the ballots and not the path."""
    candidates: tuple[str, ...]
    draw: Callable[[Array, int], Array]
    """From keys and a number of voters to `orders[trial, voter, place]`, padded with -1."""
    population: int | None = None
    """The number of voters who are resampled."""


def load_culture(given: CultureLike, m: int, label: str | None = None) -> Culture:
    """A named culture on m candidates, or the voters of a file or an election, resampled."""
    if isinstance(given, Election) or is_from("pref_voting", given) or is_from("votekit", given):
        return _resampled(label or "election", as_election(given))
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a culture is a name, a ballot file or an Election, not {given!r}")
    if isinstance(given, str) and (name := culture_name(given)):
        named = _named(name, split_label(given)[1], m)
        return replace(named, name=label or named.name)
    return _resampled(label or os.fspath(given), read_ballots(given).election)


def culture_name(text: str) -> str | None:
    """The culture that the text names, or None if it stands for a file."""
    name = text.partition("[")[0].strip().lower().replace("_", "-")
    if name in SAMPLERS and ("[" not in text or not os.path.exists(text)):
        return name
    if os.path.exists(text) or "." in name or os.sep in name:
        return None
    hint = did_you_mean(name, SAMPLERS)
    known = ", ".join(sorted(SAMPLERS))
    raise InputError(f"unknown culture {text!r}; {hint}give a ballot file or one of {known}")


def _named(name: str, texts: dict[str, str], m: int) -> Culture:
    sampler = SAMPLERS[name]
    values: dict[str, Any] = {}
    for key, text in sorted(texts.items()):
        if key not in sampler.parameters:
            known = ", ".join(sampler.parameters) or "none"
            raise InputError(f"{name} has no parameter {key!r}; it takes {known}")
        wanted, read = sampler.parameters[key]
        try:
            values[key] = read(text)
        except (ValueError, ArithmeticError):
            raise InputError(f"{name} needs {key} to be {wanted}, not {text!r}") from None
    parameters = ",".join(f"{key}={text}" for key, text in sorted(texts.items()))
    label = f"{name}[{parameters}]" if parameters else name
    identity = f"{name} {values}" if values else name
    return Culture(label, identity, letters(m), partial(sampler.draw, m=m, **values))


def _resampled(name: str, election: Election) -> Culture:
    """Lines are sorted, so that the same voters give the same draws however they are listed."""
    if not election.voters:
        raise InputError(f"{name} has no ballots to resample")
    if not election.kind.is_ranking:
        raise InputError(
            f"an experiment takes strict ballots, and {name} has {election.kind.name} ones"
        )
    index = {c: i for i, c in enumerate(election.candidates)}
    lines = sorted(election.merged().ballots, key=lambda line: [index[c] for c in line[0]])
    ballots = Ballots.of(Election._trusted(election.candidates, lines))
    bounds = (np.cumsum(ballots.weights) / election.voters).astype(float)
    identity = digest([ballots.order.tolist(), ballots.weights.tolist()])
    draw = partial(_resample, ballots.order.astype(np.int16), bounds)
    return Culture(name, identity, election.candidates, draw, election.voters)


def _resample(order: Array, bounds: Array, keys: Array, n: int) -> Array:
    return np.asarray(order[np.searchsorted(bounds, stream.uniforms(keys, n))])
