"""A few buttons that have much to do with one place in a plant. Runs that keep to them find what others seldom do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

from verifier.model.encode import Encoding
from verifier.prove.plants.parts import parts_of
from verifier.system.cones import cone
from verifier.system.graph import Goal

SPREADS, EACH = 6, 8  # steps through the circuit; and buttons for each element


def panels_for(encoding: Encoding, goals: Iterable[Goal]) -> list[list[str]]:
    """Each has the buttons of a goal's element, and those of one or two signals that lead to it."""
    places = {goal.subject: list(_signals_that_lead_to(encoding, goal.subject)) for goal in goals}
    elements = {name for subject, signals in places.items() for name in (subject.partition(" ")[2], *signals)}
    near = {element: _buttons_near(encoding, element) for element in elements}
    return [
        [button for element in (subject.partition(" ")[2], *some) for button in near[element]]
        for subject, signals in places.items()
        for some in (*combinations(signals, 1), *zip(signals, signals[1:], strict=False))
    ]


def _signals_that_lead_to(encoding: Encoding, subject: str) -> Iterator[str]:
    now, (kind, _, name) = encoding.world.now, subject.partition(" ")
    section = now.layout.station.points[name].section if kind == "point" else name
    claims = [now.signal_claims[entry].literal for entry in now.layout.entries.get(section, ())]
    read = cone(encoding.system, claims)
    return (signal for signal, proceed in now.proceed.items() if proceed.literal >> 1 in read or signal == name)


def _buttons_near(encoding: Encoding, element: str) -> list[str]:
    """Weight spreads from the element's wires, and is shared out at each relay."""
    control, circuit = parts_of(encoding)
    wiring = control.wiring
    weights = {wire.variable: 1.0 for wire in (*wiring.inputs, *wiring.outputs) if wire.element == element}
    for _ in range(SPREADS):
        spread = defaultdict(float, weights)
        for name, weight in weights.items():
            others = [*circuit.reads.get(name, ()), *circuit.readers.get(name, ())]
            for other in others:
                spread[other] += weight / len(others)
        weights = spread
    wired = {wire.variable for wire in wiring.inputs}
    buttons = [name for name in circuit.inputs if name in weights and name in circuit.readers and name not in wired]
    return sorted(buttons, key=lambda name: -weights[name] / len(circuit.readers[name]))[:EACH]
