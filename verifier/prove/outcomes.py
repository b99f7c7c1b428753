"""The three answers that an engine can give."""

from collections.abc import Mapping
from typing import NamedTuple

from verifier.system.graph import Clause, Goal, Trace
from verifier.system.outline import Outline

NO_WORK: Mapping[str, int] = dict.fromkeys(("obligations", "solved", "cached", "lemmas"), 0)  # where statistics start


class Proved(NamedTuple):
    """The invariant, with the goals that read only latches, is k-inductive and implies the goals on the move."""

    invariant: tuple[Clause, ...]
    k: int
    statistics: Mapping[str, int]
    outline: Outline | None = None  # the one that was followed


class Refuted(NamedTuple):
    """A run that ends where a goal first fails: in its last state, or for a goal on the move in its last step."""

    trace: Trace
    statistics: Mapping[str, int]


class Undecided(NamedTuple):
    reason: str
    statistics: Mapping[str, int]
    left: tuple[Goal, ...] = ()  # those whose step is not shown


Outcome = Proved | Refuted | Undecided
