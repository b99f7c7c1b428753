"""What there is to say about a station's logic."""

from collections.abc import Iterator

from dsl.logic.relays.settle import can_rest
from dsl.text.diagnostics import NOWHERE
from dsl.text.wording import listed, named
from verifier.explain.story import breach_of, tell
from verifier.model.encode import Encoding
from verifier.model.encode.logic import Logic as EncodedLogic
from verifier.model.events import Scenario
from verifier.model.not_judged.logic import undriven
from verifier.model.sim import Simulator
from verifier.model.sim.logic import Logic
from verifier.model.views import Element
from verifier.prove.engines.mining import samples
from verifier.results import Finding

RESTLESS = "relays-settle"
SHORT = 4  # cycles of a run that is worth trimming for a finding


def logic_findings(simulator: Simulator, encoding: Encoding) -> Iterator[Finding]:
    control = simulator.control
    assert isinstance(control, Logic)
    yield from _wiring(control)
    yield from _idle_races(control, encoding)


def _idle_races(control: Logic, encoding: Encoding) -> Iterator[Finding]:
    """Those that random runs show. They stand in the way of no proof, so no more effort is spent on them."""
    assert isinstance(encoding.control, EncodedLogic)
    alarms = {relay: alarm.literal for relay, alarm in encoding.control.idle_races().items() if alarm.possible}
    seen = samples(encoding.system, alarms.values(), cycles=30)[0] if alarms else {}
    if racing := [relay for relay, alarm in alarms.items() if seen[alarm]]:
        message = (
            f"the order in which relays move may decide how {named('relay', racing)} will end; no output depends on it"
        )
        related = tuple(Element("variable", relay) for relay in racing)
        yield Finding(
            "idle-race", "warning", message, place=control.program.variables[racing[0]].place, related=related
        )


def restless(simulator: Simulator, scenario: Scenario) -> Finding | None:
    """For a circuit that acts in the order written. It is an error if neither letting go nor another order ends it."""
    control = simulator.control
    assert isinstance(control, Logic)
    assert control.program.circuit
    *_, held, released = simulator.run(scenario._replace(steps=(*scenario.steps, frozenset())))
    if not (breach := breach_of(RESTLESS)(held)):
        return None
    steps = tell(simulator, scenario, breach_of(RESTLESS)).scenario.steps if len(scenario.steps) <= SHORT else ()
    buttons = [[name for kind, name in sorted(step) if kind == "input" and "#" not in name] for step in steps]
    after = ", then ".join(listed(names) for names in buttons if names)
    goes_on, values = breach_of(RESTLESS)(released), control.values(released.state.memory)
    for_good = goes_on and not can_rest(control.program.circuit, values)
    until = ", which the proof allows for" if goes_on else ", until the buttons are let go"
    message = (goes_on or breach).message + f" after {after}" * bool(after) + until * (not for_good)
    place = control.program.variables[breach.elements[0].name].place
    return Finding("restless", "error" if for_good else "warning", message, place=place, related=breach.elements)


def _wiring(control: Logic) -> Iterator[Finding]:
    place = control.station.logic.place if control.station.logic else NOWHERE
    for entry in undriven(control.track, place):
        yield Finding("unwired-output", "warning", entry.message, fix=entry.fix, place=place)
    if free := [name for name in control.free if not control.program.variables[name].hidden]:
        yield Finding("free-inputs", "note", f"not wired, and so free in every cycle: {listed(free)}", place=place)
    yield from (Finding("free-inputs", "note", note, place=place) for note in control.program.notes)
