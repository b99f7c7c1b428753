"""The few guesses that a proof needs, out of hundreds of thousands. The ledger still has to prove them.

A guess says that a condition implies a consequence, in every state that has been seen. None is assumed until a state
that breaks a goal, or a guess that is needed, would be ruled out by it; and none is tried unless a proof has used it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import compress, islice
from operator import eq, itemgetter

from verifier.options import Progress, quiet
from verifier.prove.solvers.meter import Meter
from verifier.prove.solvers.unroll import NO, Unrolling
from verifier.system.cones import Graph
from verifier.system.graph import FALSE, Clause, Goal, System

Guess = tuple[int, int]  # a condition and its consequence, which is false if the condition has never held
AT_ONCE = 12  # guesses that are assumed on the strength of one state
GLANCE = 6  # rows


class Seen:
    """States that runs have reached. A row has, by literal, an integer with a bit for each run in which it is true."""

    def __init__(self, literals: Iterable[int]) -> None:
        self.literals = sorted({literal & ~1 for literal in literals})
        self._rows: list[tuple[int, dict[int, int]]] = []
        self._counts: dict[int, int] = {}

    def add(self, runs: int, values: Sequence[int]) -> None:
        self._rows.append((runs, {literal: values[literal] for literal in self.literals}))
        self._counts.clear()

    def _where(self, literal: int) -> Iterator[tuple[int, dict[int, int]]]:
        """The latest first."""
        for runs, row in reversed(self._rows):
            if bits := runs & ~row[literal ^ 1] if literal & 1 else runs & row[literal]:
                yield bits, row

    def count(self, literal: int) -> int:
        if literal not in self._counts:
            self._counts[literal] = sum(bits.bit_count() for bits, _ in self._where(literal))
        return self._counts[literal]

    def implied(self, condition: int, literals: Sequence[int], rows: int | None = None) -> list[int]:
        """Those of these literals that have been true whenever the condition was, or in so many of those rows."""
        true, false = [one for one in literals if not one & 1], [one ^ 1 for one in literals if one & 1]
        for bits, row in islice(self._where(condition), rows):
            true = [literal for literal in true if bits & row[literal] == bits]
            false = [literal for literal in false if not bits & row[literal]]
            if not (true or false):
                break
        return [*true, *(literal ^ 1 for literal in false)]


class Family:
    """Each of some conditions may imply any of some literals, or be impossible."""

    def __init__(self, conditions: Iterable[int], consequences: Iterable[int]) -> None:
        self.conditions = [literal for literal in dict.fromkeys(conditions) if literal != FALSE]
        self.consequences = [FALSE, *(literal for literal in dict.fromkeys(consequences) if literal > 1)]


class Standing:
    """The guesses that nothing has refuted yet. A set of consequences is an integer with a byte for each."""

    def __init__(self, families: Sequence[Family], seen: Seen) -> None:
        self._seen = seen
        self.conditions = list(dict.fromkeys(literal for family in families for literal in family.conditions))
        every = {literal for family in families for literal in family.consequences}
        self.consequences = sorted(every, key=lambda literal: (-seen.count(literal ^ 1), literal))
        self._bit = {literal: 1 << 8 * index for index, literal in enumerate(self.consequences)}
        self._families = [(set(family.conditions), self._set_of(family.consequences)) for family in families]
        self._left = dict.fromkeys(self.conditions, 0)
        for conditions, consequences in self._families:
            for condition in conditions:
                self._left[condition] |= consequences
        self._glanced_at: set[int] = set()
        self._borne_out: set[Guess] = set()

    def _set_of(self, consequences: Iterable[int]) -> int:
        return sum(map(self._bit.__getitem__, consequences))

    def holds(self, guess: Guess) -> bool:
        return bool(self._left[guess[0]] & self._bit[guess[1]])

    def refute(self, true: Iterable[int], false: int) -> None:
        """These conditions can hold while those consequences do not."""
        left, spared = self._left, ~false
        for condition in true:
            left[condition] &= spared

    def against(self, true: Sequence[int], false: int) -> list[Guess]:
        """A few of the guesses that such a state breaks: those that chance is least likely to have spared.

        A later family is turned to only when no guess of an earlier one will do.
        """
        for conditions, consequences in self._families:
            if guesses := self._best([one for one in true if one in conditions], false & consequences):
                return guesses
        return []

    def _best(self, conditions: Iterable[int], false: int) -> list[Guess]:
        left, best = self._left, list[Guess]()
        offers = [self._offer(condition, false) for condition in conditions if left[condition] & false]
        heapify(offers)
        while offers and len(best) < AT_ONCE:
            _, condition, consequence = heappop(offers)
            if false & self._bit[consequence] and self._is_borne_out((condition, consequence)):
                best.append((condition, consequence))
                false &= ~self._bit[consequence]
            elif left[condition] & false:
                heappush(offers, self._offer(condition, false))
        return best

    def _offer(self, condition: int, false: int) -> tuple[int, int, int]:
        broken, count = self._left[condition] & false, self._seen.count
        consequence = self.consequences[(broken & -broken).bit_length() // 8]
        return -(count(condition) + 1) * count(consequence ^ 1), condition, consequence

    def _is_borne_out(self, guess: Guess) -> bool:
        """A glance at a few rows disposes of most of a condition's guesses. The rest wait until they are wanted."""
        condition, consequence = guess
        if condition not in self._glanced_at:
            self._glanced_at.add(condition)
            left = list(compress(self.consequences, self._left[condition].to_bytes(len(self.consequences), "little")))
            self._left[condition] = self._set_of(self._seen.implied(condition, left, GLANCE))
        if guess not in self._borne_out and self.holds(guess):
            if self._seen.implied(condition, [consequence]):
                self._borne_out.add(guess)
            else:
                self._left[condition] &= ~self._bit[consequence]
        return self.holds(guess)


@dataclass(frozen=True, eq=False)
class Part:
    """A system that can do all that the whole one can, and is smaller where a question does not look.

    What is `known` is assumed throughout. With the goals among it, one that fails does not bring down others.
    """

    system: System
    known: Sequence[Clause]
    sees: Callable[[int], bool]  # whether a guess about this literal can be of use here
    judges: Callable[[int], bool]  # whether enough is here to say what this literal can become


Around = Callable[[Sequence[int]], Part]  # a part that judges all these literals


class _Frame:
    """Reads the conditions that are true, and the consequences that are false, off a solver's model."""

    def __init__(self, run: Unrolling, frame: int, standing: Standing, matters: Callable[[int], bool]) -> None:
        self._conditions = list(filter(matters, standing.conditions))
        self._wanted = [
            *run.clause(frame, self._conditions),
            *(-run.at(frame, literal) if matters(literal) else NO for literal in standing.consequences),
        ]
        self._values = itemgetter(0, *(abs(literal) - 1 for literal in self._wanted))

    def read(self, model: Sequence[int]) -> tuple[list[int], int]:
        found = bytes(map(eq, self._values(model)[1:], self._wanted))
        return list(compress(self._conditions, found)), int.from_bytes(found[len(self._conditions) :], "little")


class _Desk:
    """The solver of one part, and the guesses that it assumes, each under a switch of its own."""

    def __init__(self, part: Part, standing: Standing, excuse: int, meter: Meter) -> None:
        self._sees, self._excuse = part.sees, excuse
        self.run = run = Unrolling(Graph(part.system), "sat", meter, initial=False)
        run.solver.add([run.clause(0, clause) for clause in part.known])
        self.excused = run.at(0, excuse), run.at(1, excuse)
        self.before, self.after = _Frame(run, 0, standing, part.sees), _Frame(run, 1, standing, part.judges)
        self.assumed: dict[Guess, int] = {}
        self.guess_of: dict[int, Guess] = {}
        self._heard = 0

    def catch_up(self, news: Sequence[tuple[Guess, bool]]) -> None:
        for guess, stands in dict(news[self._heard :]).items():
            if stands and guess not in self.assumed and all(map(self._sees, guess)):
                self.assume(guess)
            elif not stands and guess in self.assumed:
                self.run.solver.add([(-self.assumed.pop(guess),)])
        self._heard = len(news)

    def assume(self, guess: Guess) -> None:
        run = self.run
        self.guess_of[switch := run.variable()] = guess
        self.assumed[guess] = switch
        run.solver.add([(-switch, *run.clause(0, (self._excuse, guess[0] ^ 1, guess[1])))])


class Houdini:
    """Nothing is guessed of a state in which `excuse` is true."""

    def __init__(self, excuse: int, meter: Meter) -> None:
        self._excuse, self._meter = excuse, meter
        self._desks: dict[Part, _Desk] = {}
        self._assumed: dict[int, dict[Guess, bool]] = {}  # by condition; each with whether a proof has used it
        self._news: list[tuple[Guess, bool]] = []  # for the desks: a guess has come into use, or has been refuted
        self._uses: dict[Guess | Goal, list[Guess]] = {}  # of those that have been shown to follow

    def failing(
        self, goals: Sequence[Goal], standing: Standing, around: Around, progress: Progress = quiet
    ) -> list[Goal]:
        """The goals that do not follow, even from all the guesses that survive in the part `around` each.

        It may be asked again with more guesses, among which must be all the earlier ones, and keeps what it has shown.
        """
        self._standing, self._around, self._dropped = standing, around, set[Guess]()
        left, failing = list(goals), []
        while pending := self._unproved(left):
            while pending:
                progress("guessing lemmas", len(self._uses), len(self._uses) + len(pending))
                if (claim := pending.pop()) in self._uses:
                    continue
                if not self._follows(claim):  # What rested on it is tried again at once, so a goal fails early.
                    if isinstance(claim, Goal):
                        left.remove(claim)
                        failing.append(claim)
                    break
                pending += self._uses[claim]
        self._desks.clear()
        return failing

    def _unproved(self, goals: Sequence[Goal]) -> list[Guess | Goal]:
        """The last is the first to be tried."""
        self._uses = {claim: uses for claim, uses in self._uses.items() if self._dropped.isdisjoint(uses)}
        return [claim for claim in reversed(self._behind(goals)) if claim not in self._uses]

    def _behind(self, goals: Sequence[Goal]) -> list[Guess | Goal]:
        """Each goal, and then all that it rests on."""
        found: dict[Guess | Goal, None] = {}
        pending: list[Guess | Goal] = [*reversed(goals)]
        while pending:
            if (claim := pending.pop()) not in found:
                found[claim] = None
                pending += self._uses.get(claim, ())
        return list(found)

    def needed(self, goals: Sequence[Goal]) -> list[Clause]:
        """The guesses that these goals rest on, directly or not."""
        return [(self._excuse, claim[0] ^ 1, claim[1]) for claim in self._behind(goals) if not isinstance(claim, Goal)]

    def _desk_for(self, claim: Guess | Goal) -> _Desk:
        part = self._around([claim.holds] if isinstance(claim, Goal) else claim)
        if part not in self._desks:
            self._desks[part] = _Desk(part, self._standing, self._excuse, self._meter)
        self._desks[part].catch_up(self._news)
        return self._desks[part]

    def _follows(self, claim: Guess | Goal) -> bool:
        desk = self._desk_for(claim)
        run = desk.run
        if isinstance(claim, Goal):
            broken = [-run.at(int(not claim.on_move), claim.holds)]
        else:
            broken = [-desk.excused[1], run.at(1, claim[0]), -run.at(1, claim[1])]
        while run.solver.solve([*broken, *desk.assumed.values()]):
            model = run.solver.model(len(run.terms) - 1)
            before, after = (model[abs(literal) - 1] != literal for literal in desk.excused)
            if before and (guesses := self._standing.against(*desk.before.read(model))):
                for guess in guesses:
                    desk.assume(guess)
                    self._assumed.setdefault(guess[0], {}).setdefault(guess, False)
                continue
            if after:  # The state before has broken no guess, so those that this one breaks are not inductive.
                self._refute(*desk.after.read(model))
            return False
        self._uses[claim] = [desk.guess_of[switch] for switch in sorted(run.solver.core()) if switch in desk.guess_of]
        for guess in self._uses[claim]:
            if not self._assumed[guess[0]][guess]:
                self._assumed[guess[0]][guess] = True
                self._news.append((guess, True))
        run.meter.spend(len(desk.assumed))
        return True

    def _refute(self, true: Sequence[int], false: int) -> None:
        self._standing.refute(true, false)
        for guess in [guess for one in true for guess in self._assumed.get(one, ()) if not self._standing.holds(guess)]:
            del self._assumed[guess[0]][guess]
            self._dropped.add(guess)
            self._news.append((guess, False))
