"""Two measures of cost: the clock, which can end a check, and a count of work, which shares it among the engines."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

OUT_OF_TIME = "the time limit was reached"


class LimitReached(Exception):
    """The check cannot go on. The message tells the user why."""


class Meter:
    """`work` is counted, not timed, so that a search gives the same answer on any machine. A unit is about 1 µs."""

    def __init__(self, timeout: float | None = None) -> None:
        self.timeout = timeout
        self.deadline = math.inf if timeout is None else monotonic() + timeout
        self.work = 0

    def spend(self, work: int = 0) -> None:
        self.work += work
        if monotonic() >= self.deadline:
            raise LimitReached(OUT_OF_TIME)

    @contextmanager
    def until_time_is_up(self) -> Iterator[None]:
        """For work of which a part is worth having."""
        try:
            yield
        except LimitReached as limit:
            if str(limit) != OUT_OF_TIME:
                raise

    def remaining(self) -> float | None:
        return None if self.timeout is None else self.deadline - monotonic()
