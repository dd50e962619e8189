"""The little of HiGHS that the bounds use."""

import logging
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from twin.compiling.records import Table

Values = NDArray[np.float64]

INFINITY = highspy.kHighsInf


@cache
def _say_that_it_failed() -> None:
    logging.getLogger("batchtwin").warning("HiGHS failed, so the bounds are weaker than usual.")


class Model:
    """It minimises."""

    def __init__(self, lower: Sequence[float], upper: Sequence[float]) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        # HiGHS fixes its number of workers for each calling thread, and refuses any other. On a
        # thread of our own, the caller's use of HiGHS and ours cannot refuse each other.
        self._own_thread = ThreadPoolExecutor(1)  # it ends with the model
        none = np.zeros(0, np.int32)
        self.highs.addRows(
            len(lower), np.array(lower, float), np.array(upper, float), 0, none, none, np.zeros(0)
        )

    def add_columns(self, columns: Sequence[tuple[float, Mapping[int, float]]]) -> None:
        """Each is a cost, and a coefficient by row. Values run from 0 up."""
        count = len(columns)
        starts = np.cumsum([0, *(len(entries) for _, entries in columns[:-1])], dtype=np.int32)
        rows = np.array([row for _, entries in columns for row in entries], np.int32)
        values = np.array([value for _, entries in columns for value in entries.values()], float)
        costs = np.array([cost for cost, _ in columns], float)
        self.highs.addCols(
            count, costs, np.zeros(count), np.full(count, INFINITY), len(rows), starts, rows, values
        )

    def add_row(self, columns: Table, values: Values, upper: float) -> None:
        self.highs.addRow(-INFINITY, upper, len(columns), columns.astype(np.int32), values)

    def set_columns(self, costs: Values, upper: Values) -> None:
        columns = np.arange(len(costs), dtype=np.int32)
        self.highs.changeColsCost(len(costs), columns, costs)
        self.highs.changeColsBounds(len(costs), columns, np.zeros(len(costs)), upper)

    def set_limit(self, row: int, upper: float) -> None:
        self.highs.changeRowBounds(row, -INFINITY, upper)

    def make_integer(self) -> None:
        count = self.highs.getNumCol()
        self.highs.changeColsIntegrality(
            count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8)
        )

    def solve(self, seconds: float = INFINITY, **settings: float) -> None:
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(seconds, 0.0))
        for name, value in settings.items():
            self.highs.setOptionValue(name, value)
        status = self._own_thread.submit(self.highs.run).result()
        if status == highspy.HighsStatus.kError:
            _say_that_it_failed()

    @property
    def infeasible(self) -> bool:
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)

    @property
    def optimal(self) -> bool:
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    @property
    def has_solution(self) -> bool:
        return bool(self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)
