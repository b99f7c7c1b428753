"""Which engine does what for a plant: random runs, then guesses at why it is safe, and a search where those fail."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, chain, islice

from dsl.text.wording import listed
from verifier.model.encode import Encoding
from verifier.options import Options
from verifier.prove.engines.houdini import Houdini, Seen, Standing
from verifier.prove.outcomes import Outcome, Proved, Refuted, Undecided
from verifier.prove.plants.districts import Districts
from verifier.prove.plants.guesses import Guesses
from verifier.prove.plants.panels import panels_for
from verifier.prove.plants.parts import parts_of
from verifier.prove.plants.runs import Runs, some_runs
from verifier.prove.plants.search import Search
from verifier.prove.solvers.meter import LimitReached, Meter
from verifier.prove.strategy import decide
from verifier.system.graph import Clause, Goal, Lemma, Trace

CYCLES, CYCLES_MORE = 100, 24  # of the random runs; and for other properties, once one is broken
CYCLES_FIRST = 30  # before the lemmas of a like plant are tried
CYCLES_NEAR, MOST_PLACES = 80, 6  # of the runs near goals that do not follow; and goals that share them
SAMPLES = 3  # runs that are tried in the simulator for one purpose, in one cycle
DEPTHS, SHORT = (8, 12, 17, 24), 5  # of the search; and of a random run that is not worth shortening
WORK = 3_000_000  # for one question of the search, at its first depth
SEARCHED_AFTER = 1  # stage of guesses. The first two cost less than a search, and the last far more.
REACH = (4, 7, None)  # of a district, in contacts, at each stage of guesses. The last has the whole plant.
BUNDLE = 200  # clauses
FEW_RELAYS = 40  # for which the general engines are worth a try
Broken = Callable[[Trace], Iterable[str]]  # the properties that a run breaks in the simulator


class Plant:
    """`counterexamples` has, by property, a run that the simulator has confirmed."""

    def __init__(self, encoding: Encoding, options: Options, broken: Broken, wishes: Iterable[Goal] = ()) -> None:
        """The random runs are watched for the `wishes` too: each is granted by a run in which it fails."""
        self._encoding, self._system, self._options, self._broken = encoding, encoding.system, options, broken
        self._meter, self._guesses = Meter(options.timeout), Guesses(encoding)
        self._families = self._guesses.of_locks(), self._guesses.of_sticks(), self._guesses.of_everything()
        self._seen = Seen(bit for each in chain(*self._families) for bit in (*each.conditions, *each.consequences))
        self.granted: dict[Goal, list[Trace]] = {wish: [] for wish in wishes}
        self._runs = Runs(encoding, [*self._seen.literals, *(wish.holds for wish in self.granted)])
        self.counterexamples: dict[str, Trace] = {}
        self.buzzing: list[Trace] = []  # runs that end with the relays restless
        self.buzzing_for_good: list[Trace] = []  # even when the buttons are let go
        self.buzzing_unallowed: list[Trace] = []  # and among relays that a proof takes to come to rest
        self._searches: dict[bool, Search] = {}

    def decide(self, *, thorough: bool) -> Outcome:
        """Unless it is `thorough`, the first violation is the only one looked for."""
        try:
            playing = self._play(thorough=thorough)
            outcome: Outcome | None = self._as_its_like_was_proved(playing)
            if outcome is None:
                deque(playing, maxlen=0)
                outcome = None if self.counterexamples else self._prove()
        except LimitReached as limit:
            outcome = Undecided(str(limit), {})
        if self.counterexamples:
            return Refuted(next(iter(self.counterexamples.values())), {})
        assert outcome is not None
        return outcome

    def _as_its_like_was_proved(self, playing: Iterator[None]) -> Proved | None:
        """After a few cycles of the runs, which show the plainest faults and that a train can move."""
        if not (likely := self._options.likely) or self._options.engine == "bmc":
            return None
        deque(islice(playing, CYCLES_FIRST), maxlen=0)
        if self.counterexamples:
            return None
        clauses = [*self._bundled(list(self._guesses.certain())), *likely.into(self._system)]
        outcome = self._by_the_ledger(clauses, engine="kind", depth=1)
        return outcome if isinstance(outcome, Proved) else None

    def _confirm(self, traces: Iterable[Trace]) -> bool:
        for trace in traces:
            if names := [name for name in self._broken(trace) if name not in self.counterexamples]:
                self.counterexamples |= dict.fromkeys(names, trace)
                return True
        return False

    def _play(self, *, thorough: bool) -> Iterator[None]:
        """Yields after each cycle."""
        runs, last, doubted, more = self._runs, CYCLES, set[Goal](), CYCLES_MORE * thorough
        for cycle, failed in enumerate(runs.play(seed=1, cycles=CYCLES + more)):
            self._options.progress("trying runs", cycle, CYCLES)
            self._meter.spend()
            self._seen.add(runs.safe if cycle else 0, runs.values)
            for wish, traces in self.granted.items():
                if len(traces) < SAMPLES:
                    traces += self._some(runs.values[wish.holds ^ 1] & runs.safe, wish.on_move, 1)
            for traces, bits in (
                (self.buzzing, runs.restless),
                (self.buzzing_for_good, runs.restless_for_good),
                (self.buzzing_unallowed, runs.bound_restless),
            ):
                traces += self._some(bits, on_move=True, most=SAMPLES - len(traces))
            for goal, bits in failed:
                if goal.property not in self.counterexamples and goal not in doubted:
                    doubted.add(goal)
                    if not (thorough and cycle > SHORT and self._search_for([goal], DEPTHS[:2])):
                        self._confirm(self._some(bits, goal.on_move, SAMPLES))
            last = min(last, cycle + more) if self.counterexamples else last
            if cycle >= last:
                return
            yield

    def _play_near(self, goals: Sequence[Goal]) -> bool:
        """Whether runs that keep to the buttons near these goals show a counterexample."""
        if not (panels := panels_for(self._encoding, goals)):
            return False
        for cycle, failed in enumerate(self._runs.play(seed=2, cycles=CYCLES_NEAR, panels=panels)):
            self._options.progress("trying runs", cycle, CYCLES_NEAR)
            self._meter.spend()
            if any(self._confirm(self._some(bits, goal.on_move, SAMPLES)) for goal, bits in failed):
                return True
        return False

    def _some(self, bits: int, on_move: bool, most: int) -> Iterator[Trace]:
        return (self._runs.trace(run, on_move=on_move) for run in some_runs(bits, most))

    def _found(self, goals: Sequence[Goal], depths: Iterable[int], *, one_button: bool = True) -> Iterator[Trace]:
        if one_button not in self._searches:
            self._searches[one_button] = Search(self._encoding, self._runs.sweeps(), self._meter, one_button=one_button)
        for depth in depths:
            self._options.progress("searching", depth, 0)
            yield from self._searches[one_button].runs(goals, depth, WORK * depth / DEPTHS[0])

    def _search_for(self, goals: Sequence[Goal], depths: Iterable[int]) -> bool:
        return self._confirm(self._found(goals, depths))

    def granting(self, wishes: Sequence[Goal]) -> Iterator[Trace]:
        """Runs in which one of them may fail."""
        with suppress(LimitReached):
            yield from self._found(wishes, DEPTHS[:2])
            yield from self._found(wishes, DEPTHS[:1], one_button=False)

    def _prove(self) -> Outcome | None:
        """None if a counterexample has been found."""
        goals, options = self._system.goals, self._options
        if options.engine == "bmc":
            depth = DEPTHS[-1] if options.depth is None else options.depth
            self._search_for(goals, [*(d for d in DEPTHS if d < depth), max(depth, 1)])
            return Undecided(f"no counterexample was found up to depth {depth}, which proves nothing", {})
        of_trains = {self._as_goal(clause): clause for clause in self._guesses.of_trains()}
        while True:
            known, wanted = [*self._guesses.certain(), *of_trains.values()], [*goals, *of_trains]
            assumed = [*known, *((goal.holds,) for goal in goals if not goal.on_move)]
            likely = [*self._seen.literals, *(goal.holds for goal in wanted)]
            houdini = Houdini(self._guesses.excuse, self._meter)
            for stage, (families, reach) in enumerate(zip(accumulate(self._families), REACH, strict=True)):
                around = Districts(self._encoding, assumed, reach, likely).around
                if not (failing := houdini.failing(wanted, Standing(families, self._seen), around, options.progress)):
                    return self._by_the_ledger([*self._bundled(known), *houdini.needed(wanted)], engine="kind", depth=1)
                unproved = [goal for goal in failing if goal not in of_trains]
                places = (unproved[first : first + MOST_PLACES] for first in range(0, len(unproved), MOST_PLACES))
                if not stage and any(map(self._play_near, places)):
                    return None
                if stage == SEARCHED_AFTER and self._search_for(unproved or goals, DEPTHS[:2]):
                    return None
            if unproved:
                return self._last_resort(unproved, [*known, *houdini.needed(wanted)])
            of_trains = {goal: clause for goal, clause in of_trains.items() if goal not in failing}

    def _as_goal(self, clause: Clause) -> Goal:
        return Goal("", "", self._system.all(literal ^ 1 for literal in clause) ^ 1)

    def _bundled(self, clauses: Sequence[Clause]) -> Iterator[Clause]:
        """Each question to the ledger costs a whole scan, so what holds after every scan goes in a few large ones."""
        excuse = self._guesses.excuse
        parts = [self._as_goal(clause[1:]).holds for clause in clauses if clause[0] == excuse]
        for first in range(0, len(parts), BUNDLE):
            yield excuse, self._system.all(parts[first : first + BUNDLE])
        yield from (clause for clause in clauses if clause[0] != excuse)

    def _by_the_ledger(self, clauses: Iterable[Clause], **changes: object) -> Outcome:
        options = replace(self._options, timeout=self._meter.remaining(), **changes)  # type: ignore[arg-type]
        outcome = decide(self._system, [Lemma("plant", "", clause) for clause in clauses], options, guessed=True)
        if isinstance(outcome, Refuted) and not self._confirm([outcome.trace]):
            reason = "a property fails if the relays act in some other order, and a proof covers nearly every order"
            return Undecided(reason, outcome.statistics)
        return outcome

    def _last_resort(self, unproved: Sequence[Goal], clauses: Iterable[Clause]) -> Outcome | None:
        if self._confirm(self._found(unproved, DEPTHS[:2], one_button=False)) or self._search_for(unproved, DEPTHS[2:]):
            return None
        if len(parts_of(self._encoding)[1].telling) <= FEW_RELAYS:
            return self._by_the_ledger(clauses, engine="auto")
        where = listed([f"{goal.property} at {goal.subject}" for goal in unproved], most=4)
        return Undecided(f"no counterexample was found, nor the lemmas that would prove {where}", {})
