"""What a station's wires put into the model, and what they leave out. The program is not read, so this is quick."""

import re
from dataclasses import replace

from dsl.station.model import RELAY_SUFFIX, Atom, Formula, Journey, Station, UserProperty

LIT = ("proceed", "preliminary", "clear")  # outputs that show a main aspect
PULSE_CAUGHT = "_PICKED"  # ends the name of a relay by which an NXSYS plant's switch obeys a pulse
_AS_WRITTEN = re.compile(r"^[ \t]*order[ \t]+as[ \t]+written[ \t]*(#.*)?$", re.IGNORECASE | re.MULTILINE)


def has_relays(station: Station) -> bool:
    return station.logic is not None and station.logic.file.lower().endswith(RELAY_SUFFIX)


def states_its_order(source: str) -> bool:
    return bool(_AS_WRITTEN.search(source))


def acts_as_written(station: Station) -> bool:
    """Its relays act in one order, so that there is no race to look for."""
    return station.logic is not None and has_relays(station) and states_its_order(station.logic.source)


def acts_in_any_order(station: Station) -> bool:
    return has_relays(station) and not acts_as_written(station)


def followed_move_by_move(station: Station) -> Station:
    """The same station. Its circuit costs more to judge, but no race is suspected where there is none."""
    return replace(station, logic=station.logic and replace(station.logic, move_by_move=True))


def driven(station: Station, *states: str) -> set[str]:
    """The elements that some output drives to one of these states."""
    wires = station.logic.wires if station.logic else ()
    return {wire.element for wire in wires if wire.direction == "output" and wire.state in states}


def timed(station: Station, purpose: str) -> set[str]:
    """The signals that have an `approach timer` wire, or those with an `overlap timer` wire."""
    return {wire.element for wire in (station.logic.wires if station.logic else ()) if wire.state == purpose}


def approach_locked(station: Station) -> set[str]:
    """The signals at which the program must have approach locking: a timer is wired, or the table asks for it."""
    asked = {route.entry for route in station.routes.values() if route.approach and route.approach.sections}
    return asked | timed(station, "approach timer")


def aspect_wires(station: Station) -> dict[str, dict[str, bool]]:
    """For each signal that says something of those ahead: the aspects that do so, and whether each is wired."""
    clear, preliminary, lit = driven(station, "clear"), driven(station, "preliminary"), driven(station, *LIT)
    found = {}
    for name, signal in station.signals.items():
        if signal.repeats:
            found[name] = {"clear": name in lit}
        elif signal.aspects == 3:
            found[name] = {"clear": name in clear}
        elif signal.aspects == 4:
            found[name] = {"preliminary": name in preliminary, "clear": name in clear}
    return found


def promising(station: Station) -> set[str]:
    """The signals that can, in the model, say something of those ahead."""
    return {name for name, wired in aspect_wires(station).items() if not station.logic or any(wired.values())}


def unmodelled_properties(station: Station) -> dict[str, list[str]]:
    """The user's properties that ask for an aspect which no wire gives, each with the signals at fault."""
    if not station.logic or not station.properties:
        return {}
    unknown = {name for name, wired in aspect_wires(station).items() if not all(wired.values())}

    def signals(body: Formula | Atom | Journey) -> set[str]:
        if isinstance(body, Formula):
            return set[str]().union(*map(signals, body.operands))
        if isinstance(body, Journey) or body.kind != "signal" or body.name not in unknown:
            return set()
        at_stop_or_not = body.state in ("stop", "proceed") and not station.signals[body.name].repeats
        return set() if at_stop_or_not else {body.name}

    return {name: sorted(found) for name, claim in station.properties.items() if (found := signals(claim.body))}


def modelled_properties(station: Station) -> dict[str, UserProperty]:
    left_out = unmodelled_properties(station)
    return {name: claim for name, claim in station.properties.items() if name not in left_out}
