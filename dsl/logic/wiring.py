"""A station's program, and what each of its variables is wired to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from dsl.logic.program import BOOL, Assignment, Choice, Operation, Program, Statement, Timer, Variable
from dsl.logic.read import read_logic
from dsl.logic.read.relay import program_of
from dsl.logic.relays.circuit import OPEN
from dsl.logic.terms import with_term_fixed
from dsl.logic.wired import LIT
from dsl.station.model import Station, Wire
from dsl.text.diagnostics import Diagnostic, did_you_mean
from dsl.validate import refuse

# For each direction: the words after an element's name, and the kind of element that they speak of.
STATES = {
    "input": {
        **dict.fromkeys(("clear", "occupied"), "section"),
        **dict.fromkeys(("normal", "reverse"), "point"),
        **dict.fromkeys(("proceed", "stop", "approach timer", "overlap timer"), "signal"),
        "closed": "level crossing",
        **dict.fromkeys(("up", "down"), "line"),
    },
    "output": {
        **dict.fromkeys(("proceed", "on sight", "preliminary", "clear"), "signal"),
        **dict.fromkeys(("to normal", "to reverse"), "point"),
        "close": "level crossing",
        **dict.fromkeys(("to up", "to down"), "line"),
        "reserved": "section",
        **{f"{kind} blocked": kind for kind in ("point", "signal", "section")},
        "indication": "element",  # it only informs, and works nothing on the railway
    },
}


class WiredTimer(NamedTuple):
    """A timer of the program that is said to outlast a train at one signal."""

    name: str
    timer: Timer
    signal: str
    purpose: str  # `approach timer` or `overlap timer`

    @property
    def seconds(self) -> Fraction | None:
        """Its preset, if that is constant."""
        return self.timer.preset if isinstance(self.timer.preset, Fraction) else None

    @property
    def stopped(self) -> str:
        """The variable that says that the timer was not running at the end of some call in this scan."""
        return f"{self.name}#stopped"


class Wiring(NamedTuple):
    """Wires name variables as the program spells them. A timer's wire names the variable that says its time is up."""

    program: Program
    inputs: list[Wire]
    timers: list[Wire]
    outputs: list[Wire]
    indications: list[Wire]

    def driving(self, element: str, state: str) -> list[str]:
        return [wire.variable for wire in self.outputs if (wire.element, wire.state) == (element, state)]

    def lamps(self) -> dict[str, Wire]:
        """By signal, a wire that clears it. One whose relay is never fed is fixed at stop, and has none."""
        relays = self.program.circuit.relays if self.program.circuit else {}
        dead = {name for name, relay in relays.items() if relay.feed == OPEN and not relay.starts_up}
        return {w.element: w for w in self.outputs if w.state in (*LIT, "on sight") and w.variable not in dead}

    def blocks(self) -> list[tuple[str, str, str]]:
        """Each variable that confirms a block, after the kind and name of its element."""
        return sorted((w.state.split()[0], w.element, w.variable) for w in self.outputs if w.state.endswith("blocked"))

    def wired_timers(self) -> list[WiredTimer]:
        names = {timer.elapsed: name for name, timer in self.program.timers.items()}
        wires = dict.fromkeys((names[wire.variable], wire.element, wire.state) for wire in self.timers)
        return [WiredTimer(name, self.program.timers[name], signal, purpose) for name, signal, purpose in wires]


def timer_presets(station: Station) -> dict[tuple[str, str], Fraction | None]:
    """By signal and `approach timer` or `overlap timer`: the shortest preset wired there, or none if one can vary."""
    presets: dict[tuple[str, str], list[Fraction | None]] = defaultdict(list)
    for wired in wiring(station).wired_timers() if station.logic else ():
        presets[wired.signal, wired.purpose].append(wired.seconds)
    return {key: None if None in given else min(p for p in given if p is not None) for key, given in presets.items()}


def wiring(station: Station, *, move_by_move: bool = False) -> Wiring:
    """With `move_by_move`, a relay circuit is written out so, however large it is."""
    logic = station.logic
    assert logic is not None
    program = read_logic(logic)
    if logic.fixed:
        program = with_term_fixed(program, *logic.fixed)
    move_by_move |= logic.move_by_move and program.bears_a_closer_look
    if move_by_move and program.circuit and not program.written_out:
        program = program_of(program.circuit, program.name, move_by_move=True)
    found, problems = Wiring(program, [], [], [], []), []
    variables = {name.casefold(): name for name, variable in program.variables.items() if not variable.hidden}
    timers = {name.casefold(): timer.elapsed for name, timer in program.timers.items()}
    elements: dict[str, Collection[str]] = {
        "section": station.sections,
        "point": station.points,
        "signal": station.signals,
        "level crossing": station.level_crossings,
        "line": station.lines,
    }
    elements["element"] = [*(name for names in elements.values() for name in names), *station.routes]
    taken: set[str] = set()
    for wire in logic.wires:
        kind, is_timer = STATES[wire.direction].get(wire.state), wire.state.endswith("timer")
        known = timers if is_timer else variables
        name, message, hint = known.get(program.aliases.get(wire.variable, wire.variable).casefold()), "", ""
        if kind is None:
            message, hint = f"an {wire.direction} cannot be `{wire.state}`", f"use {', '.join(STATES[wire.direction])}"
        elif wire.element not in elements[kind]:
            message, hint = f"there is no {kind} {wire.element}", did_you_mean(wire.element, elements[kind])
        elif wire.state == "on sight" and station.signals[wire.element].repeats:
            message = f"{wire.element} is a distant, and cannot show on sight"
        elif wire.state == "preliminary" and station.signals[wire.element].aspects != 4:
            message = f"{wire.element} does not have four aspects, and cannot show preliminary"
        elif name is None:
            message = f"{program.name} has no {'timer' if is_timer else 'variable'} {wire.variable}"
            hint = did_you_mean(wire.variable, program.timers if is_timer else variables.values())
        elif program.variables[name].type != BOOL and kind != "element":
            message = f"{name} is not a BOOL"
        elif wire.direction == "input" and not is_timer and (name in taken or program.variables[name].role != "input"):
            message = f"{name} is wired twice, or is not an input of {program.name}"
        else:
            taken.update([name] * (wire.direction == "input"))
            group = found.timers if is_timer else found.inputs if wire.direction == "input" else found.outputs
            group = found.indications if kind == "element" else group
            group.append(Wire(wire.direction, name, wire.element, wire.state, wire.place))
        problems += [Diagnostic("wiring", message, wire.place, hint)] * bool(message)
    refuse(problems)
    return found._replace(program=_noting_stops(program, found.wired_timers()))


def _noting_stops(program: Program, timers: Iterable[WiredTimer]) -> Program:
    """A timer that is stopped and started again within one scan is running both before and after it.

    So the program is given a variable that notes the stop. Nothing in the program reads it.
    """
    notes = {wired.timer.running: wired.stopped for wired in timers}
    if not notes:
        return program

    def noted(statements: Iterable[Statement]) -> Iterator[Statement]:
        for statement in statements:
            if isinstance(statement, Choice):
                yield Choice(tuple((condition, tuple(noted(body))) for condition, body in statement.branches))
                continue
            yield statement
            if note := notes.get(statement.target):
                yield Assignment(note, Operation("or", (note, Operation("not", (statement.target,)))))

    added = dict.fromkeys(notes.values(), Variable(BOOL, "scratch", hidden=True))
    return replace(program, variables=program.variables | added, body=list(noted(program.body)))
