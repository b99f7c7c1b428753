"""A station to its verdicts: the steps of a check, in order."""

import gc
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from dsl.station.model import Station
from dsl.station.track import Track
from dsl.text.diagnostics import InputError
from verifier.check.clock import Clock
from verifier.check.grading import graded, unusable_routes
from verifier.check.unfinished import left_of, unanswered, with_the_tally
from verifier.check.vacuity import why_empty, work_routes
from verifier.check.violations import refuted_in_rehearsal, stories_from, unread_causes
from verifier.check.witnesses import witness
from verifier.distance import judge
from verifier.explain.rules import findings
from verifier.explain.story.blame import blame
from verifier.model.assumptions import assumptions
from verifier.model.encode import Encoding, encode
from verifier.model.events import Scenario
from verifier.model.not_judged.station import not_judged
from verifier.model.properties import properties_of
from verifier.model.sim import Simulator
from verifier.options import Options, quiet
from verifier.processes import Lost, Workers
from verifier.processes.alarm import OutOfTime
from verifier.prove import Proved, Refuted, Undecided, decide
from verifier.prove.lemmas import candidates
from verifier.prove.lemmas.order import LARGE
from verifier.prove.lemmas.suspects import dangerous_ones, suspects
from verifier.prove.lemmas.terms import terms
from verifier.prove.outcomes import Outcome
from verifier.prove.outline import batcher_for, planner_for
from verifier.prove.solvers.meter import OUT_OF_TIME
from verifier.results import Exercise, Finding, Proof, PropertyResult, Result, SignalShown, Story

if TYPE_CHECKING:
    from verifier.check.logic.provers import ProgramProver

NO_LAYOUT = "there is no layout to prove against; give one with --layout"
WORTH_A_PROCESS = 100  # routes to exercise
NOT_PURSUED = "not pursued, since another property is violated"


@contextmanager
def collector_paused() -> Iterator[None]:
    """A check makes millions of small objects and next to no cycles. Looking for those would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def check(station: Station, options: Options | None = None, *, thorough: bool = True) -> Result:
    """Unless it is `thorough`, only one route need be worked, and the first violation is the only one looked for."""
    with collector_paused():
        first = _Check(station, options or Options(), thorough)
        result = first.run()
        if first.prover and first.prover.closer_look:
            closer = _Check(first.prover.closer_look, first.clock.options, thorough).run()
            return result if closer.verdict == "unknown" and not closer.empty else closer
        return result


def check_for_sending(station: Station, options: Options) -> Result | InputError:
    """For a worker: the proof itself is too large to be worth sending back."""
    try:
        return replace(check(station, options), proof=None)
    except InputError as error:
        return error


class _Check:
    def __init__(self, station: Station, options: Options, thorough: bool) -> None:
        self.station, self.thorough, self.clock = station, thorough, Clock(options)
        self.track = Track(station)
        self.prover: ProgramProver | None = None

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.station, self.track)

    def run(self) -> Result:
        found: list[Finding] = []
        try:
            with self.clock.limit("reading the table"):
                found = findings(self.track)
            if self.station.joints:
                return self._verdicts(found, *self._prove_and_work_routes(found))
            reason = NO_LAYOUT
        except OutOfTime:
            reason = self.clock.how_far
        return replace(unanswered(self.station, reason), findings=graded(found, proved=False))

    def _verdicts(self, found: list[Finding], encoding: Encoding, outcome: Outcome, worked: list[Exercise]) -> Result:
        proof = None
        if isinstance(outcome, Proved):
            proof = Proof(encoding.system, outcome.invariant, outcome.k, outcome.outline)
        stories = self._stories(encoding, outcome)
        empty, run, signals = self._substance(worked, proof) if proof else ("", None, ())
        all_found = self._all_findings(found, worked, proof)
        properties = self._properties(encoding, proof, stories, all_found, empty or _doubt(outcome))
        distances = judge(self.track)
        return Result(
            self.station,
            properties=(*properties, *distances.results),
            findings=all_found,
            assumptions=distances.applied_to(assumptions(self.track)),
            exercises=tuple(worked),
            proof=None if empty else proof,
            statistics=outcome.statistics,
            not_judged=not_judged(self.track),
            empty=empty,
            passage=run,
            signals=tuple(signals),
        )

    def _prove_and_work_routes(self, found: list[Finding]) -> tuple[Encoding, Outcome, list[Exercise]]:
        """The routes of a large table are worked in another process meanwhile."""
        station, clock = self.station, self.clock
        large = len(station.routes) > WORTH_A_PROCESS
        with Workers(min(clock.options.jobs, 2) if large else 1, function="inherited") as workers:
            work = partial(work_routes, self.track, clock)
            wanted = self.thorough and not station.logic
            working = workers.begin(work, clock.progress if workers.here else quiet) if wanted else None
            with clock.limit("encoding"):
                encoding = encode(station, self.track)
            outcome = self._decide(encoding, found)
            if isinstance(outcome, Undecided):
                reason = clock.how_far if outcome.reason == OUT_OF_TIME else outcome.reason
                outcome = outcome._replace(reason=with_the_tally(reason, outcome, kept=bool(clock.options.cache)))
            worked = workers.result(working) if working else []
        return encoding, outcome, work(quiet) if isinstance(worked, Lost) else worked

    def _decide(self, encoding: Encoding, found: list[Finding]) -> Outcome:
        """A small station is searched for its shortest story. In a large one, any story will do."""
        station, clock = self.station, self.clock
        if station.logic:
            from verifier.check.logic.provers import prover_for  # Slow to load, and a table does not need it.

            self.prover = prover_for(self.simulator, encoding, clock, thorough=self.thorough)
            return self.prover.decide(found)
        planner = planner_for(encoding)
        if (planner or len(station.routes) > LARGE) and clock.options.engine == "auto":
            with clock.limit("searching"):
                if refuted := refuted_in_rehearsal(self.simulator, encoding.system, dangerous_ones(found)):
                    return refuted
        return decide(
            encoding.system,
            candidates(encoding),
            clock.options,
            suspects=() if planner else suspects(encoding, found),  # A dense station is too slow to unroll.
            name=station.name,
            planner=planner,
            batcher=batcher_for(encoding),
            terms=partial(terms, encoding),
        )

    def _substance(
        self, worked: Sequence[Exercise], proof: Proof
    ) -> tuple[str, Scenario | None, Sequence[SignalShown]]:
        """Why the proof is empty, if it is; and for a program, the run and the signals which show that it is not."""
        if not self.prover:
            return why_empty(self.track, worked), None, ()
        run, signals = self.prover.substance(proof)
        return (run, None, signals) if isinstance(run, str) else ("", run, signals)

    def _stories(self, encoding: Encoding, outcome: Outcome) -> dict[str, Story]:
        if not isinstance(outcome, Refuted):
            return {}
        if self.prover:
            return self.prover.stories(outcome.trace)
        return stories_from(outcome.trace, encoding.system, self.simulator, self.clock, more=self.thorough)

    def _all_findings(
        self, of_rules: Sequence[Finding], worked: Sequence[Exercise], proof: Proof | None
    ) -> tuple[Finding, ...]:
        found = [*of_rules, *unusable_routes(self.station, worked, of_rules, proved=proof is not None)]
        return graded([*found, *(self.prover.findings if self.prover else ())], proved=proof is not None)

    def _properties(
        self,
        encoding: Encoding,
        proof: Proof | None,
        stories: Mapping[str, Story],
        found: Sequence[Finding],
        doubt: str | Undecided,
    ) -> Iterator[PropertyResult]:
        """`doubt` is why a property with no counterexample is not proved, if it is not."""
        instances, own = Counter(goal.property for goal in encoding.system.goals), self.station.properties
        for name in properties_of(self.station):
            if name in own and own[name].kind == "possible":
                grant = self.prover.grant if self.prover else None
                yield witness(name, self.simulator, encoding, proof, self.clock.options, grant)
            elif story := stories.get(name):
                blamed = story if self.prover else replace(story, blame=blame(story, found))
                yield PropertyResult(name, "violated", instances[name], blamed, unread_causes(self.station))
            elif proof and not doubt:
                yield PropertyResult(name, "proved", instances[name])
            elif isinstance(doubt, Undecided):
                yield left_of(name, instances[name], doubt)
            else:
                yield PropertyResult(name, "unknown", instances[name], details=(doubt,))


def _doubt(outcome: Outcome) -> str | Undecided:
    if isinstance(outcome, Proved):
        return ""
    return NOT_PURSUED if isinstance(outcome, Refuted) else outcome
