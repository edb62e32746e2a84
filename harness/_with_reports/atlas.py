"""`atlas`: every rule's level in each domain, and every rule against every axiom."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from swapcheck._archive.store import files_in, load, opened
from swapcheck._atlas.cells import Atlas
from swapcheck._atlas.running import Filling, tables_for
from swapcheck._loading.named_properties import PropertyLike
from swapcheck._loading.subjects import RuleLike
from swapcheck._reports.atlas import page
from swapcheck._runtime.files import require_output, write_atomically
from swapcheck.properties.core.base import Property
from swapcheck.spec.errors import InputError


def atlas(
    *,
    rules: Iterable[RuleLike] = (),
    sizes: Iterable[int] = (2, 3, 4),
    effort: float = 3.0,
    output: str | os.PathLike[str] = "atlas",
    markdown: str | os.PathLike[str] | None = None,
    archive: str | os.PathLike[str] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
    properties: Iterable[PropertyLike] = (),
    start: str | os.PathLike[str] | None = None,
) -> Atlas:
    """Compute the tables, by default for the built-in rules and axioms, with `effort` a search.

    Finished cells are kept in `output`, from which a second call carries on. The page and the
    witnesses go there too, unless `markdown` and `archive` name other places. The witnesses in
    `start`, by default those archived already, are tried first, on every rule.
    """
    sizes = list(dict.fromkeys(sizes))
    if not all(type(k) is int and k >= 2 for k in sizes):
        raise InputError(f"committee sizes must be whole numbers of 2 or more, not {sizes}")
    if not effort > 0:
        raise InputError(f"the effort must be more than 0, not {effort}")
    folder = Path(output)
    page_file = Path(markdown or folder / "atlas.md")
    witnesses = Path(archive or folder / "counterexamples")
    require_output(page_file)
    asked = [properties] if isinstance(properties, str | Property) else properties
    tables = tables_for(folder, rules, sizes, asked, seed, effort)
    finished, known = tables.opened(folder), opened(witnesses)
    if start:
        known = [load(file) for file in files_in(Path(start))]
    filling = Filling(tables, finished, known, progress)
    filling.run(time_limit, jobs, scheduler)
    result = filling.atlas(witnesses)
    write_atomically(page_file, page(result, page_file.parent))
    return result
