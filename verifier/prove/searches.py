"""The searches for a counterexample that go on, by turns, while something else is trying for a proof."""

from verifier.prove.engines.bmc import LocalSearch
from verifier.system.graph import Trace


class Found(Exception):
    """A run that breaks a goal. It ends whatever gave the search its turn."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace


class Searches:
    def __init__(self) -> None:
        self._waiting: list[LocalSearch] = []

    def begin(self, search: LocalSearch, work: float) -> None:
        self._waiting.append(search)
        if trace := search.run(work):
            raise Found(trace)

    def take_a_turn(self, work: float) -> None:
        if self._waiting:
            self.begin(self._waiting.pop(0), work)
