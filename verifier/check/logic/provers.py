"""How a station that runs on logic is decided, and what is then shown to be possible under it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from dsl.logic.wired import followed_move_by_move
from dsl.station.model import Station
from dsl.text.wording import named
from verifier.check.clock import Clock
from verifier.check.logic.blame import blamed
from verifier.check.logic.findings import RESTLESS, logic_findings, restless
from verifier.check.vacuity import passage
from verifier.check.violations import stories_from
from verifier.explain.story import breach_of, recount, replayed, scenario_of, tell
from verifier.model.encode import Encoding
from verifier.model.encode.logic import Logic
from verifier.model.events import Scenario
from verifier.model.sim import Simulator
from verifier.model.sim.passage import signals_worked
from verifier.prove import Outcome, Proved, Refuted, Undecided, decide
from verifier.prove.engines.mining import samples
from verifier.prove.induction.batches import in_lots
from verifier.prove.lemmas import candidates
from verifier.prove.lemmas.suspects import suspects
from verifier.prove.plants import Plant
from verifier.prove.solvers.replay import failing, frames
from verifier.results import Finding, Proof, SignalShown, Story
from verifier.system.formula import never
from verifier.system.graph import Goal, Trace

MAY_RACE = (
    "{} may race or never come to rest, though no order was found in which that happens: "
    "make a relay slow, or state an `order`"
)


class ProgramProver:
    """Every run of the encoding is one that the logic can make."""

    def __init__(self, simulator: Simulator, encoding: Encoding, clock: Clock, *, thorough: bool) -> None:
        self.simulator, self.encoding, self.clock, self.thorough = simulator, encoding, clock, thorough
        assert isinstance(encoding.control, Logic)
        self.wiring, now = encoding.control.wiring, encoding.world.now
        self.lamps = self.wiring.lamps()
        self.clears = {signal: never("clears", signal, now.proceed[signal]) for signal in self.lamps}
        self.carries = {
            signal: never("passed", signal, encoding.moves.crosses[joint] & now.authority(signal), on_move=True)
            for signal in simulator.track.signal_at.values()
            if signal in self.lamps
            for joint in [encoding.world.layout.joint_of[signal]]
        }
        self.findings = list(logic_findings(simulator, encoding))
        self._confirmed: dict[str, Trace] = {}  # by property, where the simulator has the last word
        self.closer_look: Station | None = None  # to be checked in its place, if a race is only suspected

    def decide(self, found: list[Finding]) -> Outcome:
        encoding, program = self.encoding, self.wiring.program
        system, name, near = encoding.system, self.simulator.station.name, suspects(encoding, found)
        outcome = decide(
            system, candidates(encoding), self.clock.options, suspects=near, guessed=True, name=name, batcher=in_lots
        )
        if isinstance(outcome, Refuted) and program.circuit and not program.written_out:
            # All orders are covered at once, and one in which a doubtful relay goes wrong has yet to be found.
            broken = failing(frames(system, outcome.trace), system.goals, len(outcome.trace.steps))
            if doubtful := [goal.subject.split()[1] for goal in broken if goal.property == "no-relay-race"]:
                self._confirmed = dict.fromkeys(replayed(self.simulator, scenario_of(outcome.trace)), outcome.trace)
                if not self._confirmed and program.bears_a_closer_look:
                    self.closer_look = followed_move_by_move(self.simulator.station)
                return outcome if self._confirmed else Undecided(MAY_RACE.format(named("relay", doubtful)), {})
        return outcome

    def stories(self, first: Trace) -> dict[str, Story]:
        simulator = self.simulator
        self.clock.progress("telling the story", 0, 0)
        told = {name: self._story(name, scenario_of(trace)) for name, trace in self._confirmed.items()}
        told = told or stories_from(first, self.encoding.system, simulator, self.clock, more=self.thorough)
        return {name: blamed(simulator, story) if self.thorough else story for name, story in told.items()}

    def _story(self, name: str, run: Scenario) -> Story:
        """To trim a random run can take longer than to find it, and is only for those who will read it."""
        if self.thorough:
            return tell(self.simulator, run, breach_of(name))
        endings = enumerate(map(breach_of(name), self.simulator.run(run)))
        length, ending = next((length, ending) for length, ending in endings if ending)
        return recount(self.simulator, Scenario(run.start, run.steps[:length]), ending)

    def grant(self, wish: Goal, proof: Proof) -> Iterator[Outcome]:
        """Attempts at a run in which this goal fails."""
        yield decide(self.encoding.system, (), self.clock.options, goals=[wish], given=proof.clauses)

    def substance(self, proof: Proof) -> tuple[Scenario | str, Sequence[SignalShown]]:
        """A run in which a train passes a signal, or why there is none; and how far each signal was worked."""
        run = passage(self.simulator, self.encoding, proof, self.clock.options)
        if not self.thorough:
            return run, ()
        wishes = [*self.clears.values(), *self.carries.values()]
        seen, _ = samples(self.encoding.system, [wish.holds ^ 1 for wish in wishes], cycles=60, until_seen=True)
        shown = []
        for signal, clears in self.clears.items():
            outcome = None if seen[clears.holds ^ 1] else next(self.grant(clears, proof))
            if outcome is not None and not isinstance(outcome, Refuted):
                self._never_clears(signal, "can never clear" if isinstance(outcome, Proved) else "")
                shown.append(SignalShown(signal, clears=False, carries=False))
            elif carries := self.carries.get(signal):
                carried = bool(seen[carries.holds ^ 1]) or isinstance(next(self.grant(carries, proof)), Refuted)
                shown.append(SignalShown(signal, clears=True, carries=carried))
        return run, shown

    def _never_clears(self, signal: str, how: str) -> None:
        message = f"signal {signal} {how or 'was not seen to clear'}, so the proof says little of it"
        self.findings.append(Finding("never-clears", "error", message, place=self.lamps[signal].place))


class PlantProver(ProgramProver):
    """The relays act in one order and the encoding covers all, so only a run that the simulator has made counts."""

    def decide(self, found: list[Finding]) -> Outcome:
        self._plant = plant = Plant(self.encoding, self.clock.options, self._broken, self.carries.values())
        outcome = plant.decide(thorough=self.thorough)
        self._confirmed = plant.counterexamples
        buzzing = (
            [*plant.buzzing_unallowed, *plant.buzzing_for_good, *plant.buzzing[: self.thorough]]
            if self.thorough or isinstance(outcome, Proved)
            else []
        )
        seen = filter(None, (restless(self.simulator, scenario_of(trace)) for trace in buzzing))
        if finding := min(seen, key=lambda finding: finding.severity != "error", default=None):
            self.findings.append(finding)
            if finding.severity == "error" and isinstance(outcome, Proved):
                return Undecided(f"{finding.message}, and a proof would leave out all that follows", {})
        return outcome

    def _broken(self, trace: Trace) -> Iterable[str]:
        """What follows a scan in which the relays do not come to rest is anyone's guess."""
        return takewhile(lambda name: name != RESTLESS, replayed(self.simulator, scenario_of(trace)))

    def grant(self, wish: Goal, proof: Proof) -> Iterator[Outcome]:
        yield from (Refuted(trace, {}) for trace in self._plant.granting([wish]))
        yield Undecided("no run was found that brings this about", {})

    def substance(self, proof: Proof) -> tuple[Scenario | str, Sequence[SignalShown]]:
        cleared, carried, runs = set[str](), set[str](), list[Scenario]()

        def shows_more(trace: Trace) -> bool:
            self.clock.progress("working the signals", len(carried), len(self.carries))
            clear, passed = signals_worked(self.simulator, scenario := scenario_of(trace))
            runs.extend([scenario] * bool(passed))
            known = len(cleared), len(carried)
            cleared.update(clear)
            carried.update(passed)
            return known != (len(cleared), len(carried))

        def done() -> bool:
            return bool(runs) and (self.clock.run_out or not self.thorough)

        for signal, wish in self.carries.items():
            for trace in self._plant.granted[wish]:
                if signal not in carried and not done():
                    shows_more(trace)
        for wishes, shown in ((self.carries, carried), (self.clears, cleared)):
            while not done() and (left := [wish for signal, wish in wishes.items() if signal not in shown]):
                if not any(map(shows_more, self._plant.granting(left))):
                    break
        if not runs:
            return "no train was seen to pass a signal, so a proof might be empty", ()
        for signal in (signal for signal in self.clears if signal not in cleared and self.thorough):
            self._never_clears(signal, "")
        shown_so = [SignalShown(signal, signal in cleared, signal in carried) for signal in self.carries]
        return min(runs, key=lambda run: len(run.steps)), shown_so if self.thorough else ()


def prover_for(simulator: Simulator, encoding: Encoding, clock: Clock, *, thorough: bool) -> ProgramProver:
    assert isinstance(encoding.control, Logic)
    circuit = encoding.control.wiring.program.circuit
    return (PlantProver if circuit and circuit.as_written else ProgramProver)(
        simulator, encoding, clock, thorough=thorough
    )
