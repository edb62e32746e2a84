"""Computing the cells of the atlas, and keeping them so that it can resume."""

import json
import marshal
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from swapcheck._archive.counterexample import Counterexample
from swapcheck._archive.store import files_in, load, opened, save
from swapcheck._atlas.axioms import axiom_cell, axiom_cells
from swapcheck._atlas.cells import Atlas, AxiomCell, LevelCell, cell_from_json
from swapcheck._atlas.levels import level_cells, replacement_cell
from swapcheck._loading.fingerprint import rule_mark
from swapcheck._loading.named_properties import (
    PropertyLike,
    adopt,
    load_property,
    origin_of,
    property_named,
)
from swapcheck._loading.subjects import RuleLike, open_rule
from swapcheck._runtime.parallel import run_tasks
from swapcheck._runtime.resume import Finished, digest
from swapcheck.properties.core.register import all_properties
from swapcheck.spec.catalogue import builtin_rules
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.stv.variants import Variant
from swapcheck.spec.time_limits import interrupt_handled, within

# A rule's name, with a committee size for its levels or the name of an axiom.
Task = tuple[str, int | str]

_LATER = (
    *("condorcet-loser", "consensus-committee", "non-crossing-monotonicity", "losing-bloc"),
    *("upward-monotonicity", "downward-monotonicity", "no-show"),
)


def fill_atlas(
    rules: Iterable[RuleLike],
    sizes: list[int],
    effort: float,
    seed: int,
    folder: Path,
    witnesses: Path,
    *,
    start: Path | None,
    properties: Iterable[PropertyLike],
    time_limit: float | None,
    jobs: int,
    scheduler: str | None,
    progress: Callable[[str], None] | None,
) -> Atlas:
    """Compute the cells that `folder` lacks, and archive every cell's witness."""
    given, marks = {}, {}
    for rule in [rules] if isinstance(rules, str) else list(rules) or _default_rules():
        with open_rule(rule) as subject:
            given[subject.name], marks[subject.name] = rule, rule_mark(subject)
    # A folder that an earlier release began is finished with the tables that it had then.
    whole = not _is_from_the_first_release(folder)
    settings = {"seed": seed, "effort": float(effort)} | ({"tables": 2} if whole else {})
    finished = Finished(folder, "atlas", settings)
    archived = opened(witnesses)
    known = [load(file) for file in files_in(start)] if start else archived

    def key(task: Task) -> str:
        return f"{task[0]}/{marks[task[0]]}/{task[1]}{_source_mark(task[1])}"

    axioms = [load_property(each).name for each in properties] or [
        name
        for name, found in all_properties().items()
        if found.axiom and (whole or name not in _LATER)
    ]
    origins = {name: origin_of(name) for name in axioms}
    columns: list[int | str] = [*sizes, *axioms]
    tasks = [(name, what) for what in columns for name in given]
    done = {task: cells for task in tasks if (cells := finished.get(key(task))) is not None}

    def fill(group: Sequence[int | str]) -> None:
        """A group of columns learns from earlier groups alone, so resuming changes no cell."""
        work = partial(_compute, given, origins, whole, seed, effort, known)
        own = [task for task in tasks if task[1] in group]
        todo = [task for task in own if task not in done]
        with run_tasks(work, todo, jobs=jobs, scheduler=scheduler) as results:
            for task, cells in results:
                finished.put(key(task), cells)
                done[task] = cells
                if progress:
                    progress(f"{len(done)} of {len(tasks)} tasks done")
        found = (cell_from_json(cell).counterexample for task in own for cell in done[task])
        known.extend(filter(None, found))

    interrupted = False
    try:
        with within(time_limit):
            for k in sorted(sizes):  # a witness for fewer seats may extend to more
                fill([k])
            fill(axioms)
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        interrupt_handled()
        interrupted = True
    filed = [_filed(cell_from_json(c), witnesses) for task in tasks for c in done.get(task, ())]
    levels = [cell for cell in filed if isinstance(cell, LevelCell)]
    others = [cell for cell in filed if isinstance(cell, AxiomCell)]
    return Atlas(
        tuple(cell for cell in levels if cell.change == "swap"),
        tuple(cell for cell in others if not cell.divisible),
        seed,
        effort,
        len(tasks) - len(done),
        interrupted,
        tuple(cell for cell in levels if cell.change != "swap"),
        tuple(cell for cell in others if cell.divisible),
    )


def _default_rules() -> list[str]:
    """Two settings of the Gregory count stand for the rest."""
    shown = ("stv-gregory", "stv-scottish")
    return [n for n, rule in builtin_rules().items() if n in shown or not isinstance(rule, Variant)]


def _is_from_the_first_release(folder: Path) -> bool:
    with suppress(OSError, ValueError, TypeError):
        return "tables" not in json.loads((folder / "run.json").read_bytes())
    return False


def _source_mark(column: int | str) -> str:
    """Changes when a user's property does."""
    statement = isinstance(column, str) and ":" in column and property_named(column).function
    return f"/{digest(repr(marshal.dumps(statement.__code__, 2)))}" if statement else ""


def _filed(cell: LevelCell | AxiomCell, folder: Path) -> LevelCell | AxiomCell:
    return replace(cell, file=save(cell.counterexample, folder)) if cell.counterexample else cell


def _compute(
    rules: dict[str, RuleLike],
    properties: dict[str, PropertyLike],
    whole: bool,
    seed: int,
    effort: float,
    known: list[Counterexample],
    task: Task,
) -> list[dict[str, Any]]:
    name, what = task
    with open_rule(rules[name], call_limit=60) as subject:
        if isinstance(what, int):
            levels = level_cells(subject, what, seed, effort, known)
            levels += [replacement_cell(subject, levels[0], seed, effort)] if whole else []
            return [cell.to_json() for cell in levels]
        adopt(what, properties[what])
        if whole:
            return [cell.to_json() for cell in axiom_cells(subject, what, seed, effort, known)]
        blank = AxiomCell(rule=name, axiom=what, verdict="vacuous", cases=0)
        return [axiom_cell(subject, blank, seed, effort, known).to_json()]
