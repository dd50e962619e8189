"""One search's share of a budget for several."""

from optimiser.search import Budget


class Share(Budget):
    """It ends when the whole is interrupted. It has a time limit only if the whole has one."""

    def __init__(self, whole: Budget, generations: int | None, seconds: float) -> None:
        super().__init__(generations, None if whole.seconds is None else max(seconds, 1e-3))
        self._whole = whole

    def out_of_time(self) -> bool:
        self.interrupted |= self._whole.interrupted
        return super().out_of_time()
