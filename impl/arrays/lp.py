"""Linear programs, by HiGHS. Its answers are floats: they steer a search, and prove nothing."""

from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.spec.time_limits import spend

# Strong branching and the heuristics that solve smaller programs are not counted as nodes.
_SHORT_SEARCH = {
    "mip_max_nodes": 300,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Optimum(NamedTuple):
    x: Array
    duals: Array


def minimise(
    costs: Array, rows: Array, least: Array, bounds: Array | None = None, whole: Array | None = None
) -> Optimum | None:
    """An x of least `costs @ x` with `rows @ x ≥ least`, if there is one.

    x is at least 0, or between the two rows of `bounds`. Where `whole` asks for integers, it is the
    best that a short search finds.
    """
    import highspy

    spend()
    solver, (height, width) = highspy.Highs(), rows.shape
    for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
        solver.setOptionValue(option, value)
    low, high = (np.zeros(width), np.full(width, np.inf)) if bounds is None else bounds
    solver.addVars(width, low, high)
    solver.changeColsCost(width, every := np.arange(width, dtype=np.int32), costs)
    down, across = (axis.astype(np.int32) for axis in rows.nonzero())
    starts, most = np.searchsorted(down, range(height)), np.full(height, np.inf)
    solver.addRows(height, least, most, len(down), starts, across, rows[down, across])
    if whole is not None:
        solver.changeColsIntegrality(width, every, whole.astype(np.uint8))
        for option, choice in _SHORT_SEARCH.items():
            solver.setOptionValue(option, choice)
    solver.run()
    optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    if not (optimal or (whole is not None and solver.getSolution().value_valid)):
        return None
    solution = solver.getSolution()
    return Optimum(np.array(solution.col_value), np.array(solution.row_dual))
