"""Any term near a goal may imply or exclude any other, and a lemma that has failed may yet hold where some term does.

Of a million such guesses, Houdini finds the few that the goal needs. The ledger still has to prove them.
"""

from collections.abc import Callable, Container, Iterable, Sequence

from verifier.prove.claims import Claims
from verifier.prove.engines.houdini import Family, Houdini, Part, Standing
from verifier.prove.mending.samples import Sampled
from verifier.prove.solvers.meter import Meter
from verifier.system.graph import FALSE, TRUE, Clause, Goal

SIZES = (400, 1200)  # terms in a neighbourhood, at the first try and at the last
WORK, TURN = 5_000_000, 40_000  # for one try, and between chances for the caller to do something else


class _Spent(Exception):
    pass


class _Allowance(Meter):
    """The work of one try, in turns."""

    def __init__(self, meter: Meter, between_turns: Callable[[], None]) -> None:
        super().__init__(meter.remaining())
        self._between_turns, self._turn_ends = between_turns, TURN

    def spend(self, work: int = 0) -> None:
        super().spend(work)
        if self.work > WORK:
            raise _Spent
        while self.work > self._turn_ends:
            self._turn_ends += TURN
            self._between_turns()


class Mender:
    """One round: it takes on the guesses that carry the failing claims, and drops the lemmas that nothing carries.

    Every claim that is alive is assumed, so a true lemma that lacks a reason does not bring down those around it.
    """

    def __init__(
        self, claims: Claims, failing: Iterable[int], terms: Iterable[int], between_turns: Callable[[], None]
    ) -> None:
        self._claims, self._between_turns = claims, between_turns
        self._left = {c: Goal("", "", self._literal(c), c in claims.on_move) for c in sorted(failing)}
        lemmas = range(len(claims.goals), len(claims.clauses))
        doubtful = [claim for claim in lemmas if claim in self._left or claim not in claims.alive]
        self._lemmas = dict.fromkeys(map(self._literal, doubtful))
        parts = (literal ^ 1 for claim in doubtful for literal in claims.clauses[claim])
        latches = (2 * node for node in claims.system.next)
        self._literals = [one for one in dict.fromkeys((*latches, *terms, *parts, *self._lemmas)) if one > TRUE]

    def _literal(self, claim: int) -> int:
        return self._claims.system.all(literal ^ 1 for literal in self._claims.clauses[claim]) ^ 1

    def mend(self) -> bool:
        """False if a goal is left. The goals are tried first."""
        while self._left:
            first = next(iter(self._left))
            nearest = _nearest_first(self._claims, first, self._literals)
            for size in dict.fromkeys(min(size, len(nearest)) for size in SIZES):
                left = self._try(first, nearest[:size])
                if first not in left:
                    break
            else:
                if first in self._claims.goals:
                    return False
                self._give_up(left)
        return True

    def _give_up(self, lemmas: Sequence[int]) -> None:
        self._claims.drop(lemmas)
        self._left = {claim: goal for claim, goal in self._left.items() if claim not in lemmas}

    def _try(self, first: int, near: Sequence[int]) -> list[int]:
        """Together with the other claims that lie within its neighbourhood. Those that are still left."""
        claims = self._claims
        latches = claims.graph.support(near)
        tried = {c: goal for c, goal in self._left.items() if c == first or latches >= self._latches_of(c)}
        lemmas = {claim: goal.holds for claim, goal in tried.items() if claim not in claims.goals}
        seen = Sampled(claims, [FALSE, *near, *lemmas.values()])
        self._give_up([claim for claim, holds in lemmas.items() if seen.count(holds ^ 1)])
        goals = list(dict.fromkeys(goal for claim, goal in tried.items() if claim in self._left))
        standing = Standing(_families(near, self._lemmas), seen)
        shown, needed = _carried(goals, standing, _part(claims, latches), _Allowance(claims.meter, self._between_turns))
        claims.add(needed)
        self._left = {claim: goal for claim, goal in self._left.items() if goal not in shown}
        return [claim for claim in tried if claim in self._left]

    def _latches_of(self, claim: int) -> set[int]:
        return self._claims.system.next.keys() & self._claims.supports[claim]


def _nearest_first(claims: Claims, goal: int, literals: Sequence[int]) -> list[int]:
    """By how much of a stir at the latches of the goal comes, from claim to claim, to those that each one reads."""
    supports, readers, graph = claims.supports, claims.readers, claims.graph
    stir = dict.fromkeys(supports[goal], 1.0)
    for _ in range(4):
        shares: dict[int, float] = {}
        for leaf, amount in stir.items():
            for claim in readers[leaf]:
                shares[claim] = shares.get(claim, 0) + amount / len(readers[leaf])
        for claim, amount in shares.items():
            for leaf in supports[claim]:
                stir[leaf] = stir.get(leaf, 0) + amount / len(supports[claim])

    def nearness(literal: int) -> float:
        leaves = graph.support([literal])
        leaves = leaves - graph.frozen or leaves
        return sum(stir.get(leaf, 0) / len(readers.get(leaf, (0,))) for leaf in sorted(leaves)) / len(leaves)

    return sorted(literals, key=nearness, reverse=True)


def _families(near: Sequence[int], doubtful: Container[int]) -> list[Family]:
    """The simplest come first: a lemma as it was, or a term that is never so."""
    terms, lemmas = [one for one in near if one not in doubtful], [one for one in near if one in doubtful]
    opposites = [term ^ 1 for term in terms]
    anything = [*terms, *opposites, *lemmas]
    return [Family(conditions, anything) for conditions in ([TRUE], terms, [one ^ 1 for one in lemmas], opposites)]


def _part(claims: Claims, latches: Iterable[int]) -> Part:
    """It knows what is claimed of all that bears on these latches within a step."""
    region, _ = claims.graph.around(latches, 1)
    known = [claims.clauses[claim] for claim in sorted(claims.assumable(region))]
    return Part(claims.system, known, lambda literal: True, lambda literal: True)


def _carried(goals: Sequence[Goal], standing: Standing, part: Part, meter: Meter) -> tuple[list[Goal], list[Clause]]:
    """Those of the goals that the guesses carry, and the guesses that they need."""
    houdini = Houdini(FALSE, meter)
    try:
        failing = houdini.failing(goals, standing, lambda literals: part)
    except _Spent:
        return [], []
    shown = [goal for goal in goals if goal not in failing]
    return shown, houdini.needed(shown)
