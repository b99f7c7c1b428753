"""From the prover's counterexample to stories that the simulator confirms."""

from collections.abc import Sequence

from dsl.station.model import Station
from verifier.check.clock import Clock
from verifier.errors import InternalError
from verifier.explain.rehearsal import rehearsed
from verifier.explain.story import breach_of, replayed, scenario_of, tell
from verifier.model.sim import Simulator
from verifier.prove import Refuted, reach
from verifier.prove.outcomes import NO_WORK
from verifier.prove.solvers.replay import confirm, failing, frames
from verifier.results import Finding, Story
from verifier.system.graph import System, Trace


def refuted_in_rehearsal(simulator: Simulator, system: System, dangerous: Sequence[Finding]) -> Refuted | None:
    """What the simulator finds counts only once the encoding has confirmed it."""
    if (run := rehearsed(simulator, dangerous)) is None:
        return None
    start, *steps = (frozenset(map(str, events)) for events in (run.start, *run.steps))
    return Refuted(confirm(system, system.goals, Trace(start, tuple(steps))), dict(NO_WORK))


def stories_from(first: Trace, system: System, simulator: Simulator, clock: Clock, *, more: bool) -> dict[str, Story]:
    """By property. With `more`, violations of the others are looked for near the first, up to the accident."""
    stories: dict[str, Story] = {}
    trace: Trace | None = first
    while trace is not None:
        clock.progress("telling the story", 0, 0)
        new = [name for name in _confirmed(trace, system, simulator) if name not in stories]
        for name in new:
            stories[name] = tell(simulator, scenario_of(trace), breach_of(name))
        rest = [goal for goal in system.goals if goal.property not in stories]
        trace = reach(system, rest, trace, clock.options) if more and new and rest else None
    return stories


def _confirmed(trace: Trace, system: System, simulator: Simulator) -> list[str]:
    """The properties that the run breaks in the simulator. They must include those that the prover says it breaks."""
    broken = replayed(simulator, scenario_of(trace))
    expected = failing(frames(system, trace), system.goals, len(trace.steps))
    # An accident ends the simulator's cycle before anything else is judged.
    accidents = [goal for goal in expected if goal.fatal]
    if any(goal.property not in broken for goal in accidents or expected):
        raise InternalError("the simulator does not confirm a counterexample")
    return list(broken)


def unread_causes(station: Station) -> tuple[str, ...]:
    """What the reader left unread could only have made the interlocking stricter, and so might have prevented this."""
    return tuple(f"this may be the cause: {entry.message}" for entry in station.not_judged if entry.code == "unread")
