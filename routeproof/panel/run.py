"""One run of a station that is worked by hand."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from dsl.station.masts import Masts
from dsl.station.model import RightSideFault, Route, Station, WrongSideFault
from dsl.station.paths import route_path
from verifier.explain.story.narrate import narrate
from verifier.model.events import COMMANDS, Event
from verifier.model.sim import Simulator
from verifier.model.sim.state import State, Step, Train
from verifier.model.views import View
from verifier.results import Story

HISTORY = 2000  # cycles that can be undone
ELEMENT_OF = {
    "section": "section",
    "point": "point",
    "lamp": "signal",
    "missed": "section",
    "detection": "point",
    "stuck": "signal",
    "crossed": "signal",
}
TIME_IS_UP = (".elapsed", "#elapsed")  # how such an input ends, for the timer of a program and of a circuit


class Refused(Exception):
    """An action that cannot be taken. The message is for the user."""


class Entry(NamedTuple):
    step: Step
    view: View
    lines: tuple[str, ...]
    held: frozenset[Event] = frozenset()  # faults that are on, and buttons of the logic that are down


class Run:
    def __init__(self, station: Station) -> None:
        """On the panel anything can be blocked, and any fault can happen."""
        self.station = station = Masts(station).merged()
        self.names: dict[str, Any] = {
            "point": station.points,
            "signal": station.signals,
            "section": station.sections,
            "route": station.routes,
        }
        everything: Any = frozenset(
            (kind, name) for kind in ("point", "signal", "section") for name in self.names[kind]
        )
        self.simulator = Simulator(replace(station, blockable=everything))
        self.story: Story | None = None
        self.reset()

    @property
    def now(self) -> Entry:
        return self.history[-1]

    def reset(self) -> None:
        start = self.simulator.start()
        self.history, self.story = [Entry(start, self.simulator.view(start.state), ("The station is empty.",))], None

    def undo(self) -> None:
        del self.history[max(1, len(self.history) - 1) :]

    def replay(self, story: Story, cycle: int) -> None:
        steps = self.simulator.run(story.scenario)
        self.history = [
            Entry(step, moment.view, moment.lines)
            for step, moment in zip(steps, story.moments[: cycle + 1], strict=False)
        ]
        self.story = story

    def _record(self, step: Step, lines: Iterable[str], view: View, held: frozenset[Event]) -> None:
        self.history, self.story = [*self.history[-HISTORY:], Entry(step, view, tuple(lines), held)], None

    def _going(self) -> Entry:
        if self.now.step.accident:
            raise Refused("The run has ended in an accident. Undo, or start again.")
        return self.now

    def _known(self, kind: str, name: str) -> str:
        if name not in self.names.get(kind, ()):
            raise Refused(f"There is no {kind} {name}.")
        return name

    def cycle(self, *events: Event, held: frozenset[Event] | None = None, faulty: str | None = None) -> None:
        before = self._going()
        held = before.held if held is None else held
        state = before.step.state if faulty is None else before.step.state._replace(faulty=faulty)
        step = self.simulator.step(state, (*events, *held))
        view = self.simulator.view(step.state)
        news = frozenset((*events, *(held - before.held)))
        lines = [
            *narrate(self.simulator, news, state, step, before.view, view),
            *(f"{name or 'The fault'} is off." for kind, name in before.held - held if kind != "input"),
        ]
        if step.refusal and events[0].kind == "request":
            raise Refused(self._refusal(self.station.routes[events[0].name], step))
        if step.refusal:
            raise Refused(next(line for line in lines if "refused" in line))
        if lines or step.state != state or held != before.held:
            self._record(step, lines, view, held)

    def _refusal(self, route: Route, step: Step) -> str:
        assert step.refusal is not None
        cell, reason = step.refusal
        place = route.place_of(cell)
        where = f" (cell {place.cell})" if place.cell else f" (line {place.line})" if place.line else ""
        return f"Route {route.name} is refused{'' if cell == 'route' else f' by its {cell} cell{where}'}: {reason}."

    def command(self, kind: str, name: str) -> None:
        if self.station.logic:
            raise Refused("This station runs on its own logic. Use its inputs.")
        if kind == "swing" and Event(kind, name) not in self.swings():
            raise Refused("No route holds an overlap that may swing to that one.")
        self.cycle(Event(kind, name if kind == "swing" else self._known(COMMANDS[kind], name)))

    def swings(self) -> list[Event]:
        return [event for event in self.simulator.control.choices(self.now.step.state)[1] if event.kind == "swing"]

    def request(self, entry: str, exit: str, end: str = "") -> None:
        """`exit` is a signal or, with the kind and leg of the piece at an `end` of the track, that piece."""

        def ends_there(route: Route) -> bool:
            path = route_path(self.simulator.track, route) if end else None
            last = path.ways[-1].exit if path and path.ways else None
            return (
                (f"{last.rear.kind} {last.rear.leg}", last.rear.name) == (end, exit) and not last.beyond.leg
                if last
                else route.exit == ("signal", exit) and not end
            )

        refusals = []
        for route in (route for route in self.station.routes.values() if route.entry == entry and ends_there(route)):
            try:
                return self.command("request", route.name)
            except Refused as refusal:
                refusals.append(str(refusal))
        raise Refused(" ".join(dict.fromkeys(refusals)) or f"The table has no route from {entry} to there.")

    def place(self, signal: str) -> None:
        before, track = self._going(), self.simulator.track
        state, entry = before.step.state, track.berths.get(self._known("signal", signal))
        if entry is None:
            self.cycle(*[Event("enter", signal)] * (signal in track.stretches))
            if self.now.step.state.trains_so_far == state.trains_so_far:
                raise Refused(f"A train needs plain track in rear of {signal} to stand on, or a proceed to come in by.")
            return
        section, line = entry.beyond.name, track.line_entries.get(entry)
        self._must_be_free(section)
        if line and (line[0] in state.down) != (line[1] == "down"):
            raise Refused(f"Line {line[0]} has the other direction.")
        number = state.trains_so_far + 1
        state = state._replace(
            trains=(*state.trains, Train((entry,), number)), shown=state.shown | {section}, trains_so_far=number
        )
        self._rearranged(state, f"Train {number} is put in {section}, facing signal {signal}.")

    def stable(self, section: str) -> None:
        """Puts a vehicle with no driver in a section, or takes it away."""
        state = self._going().step.state
        if self._known("section", section) in state.vehicles:
            state = state._replace(vehicles=state.vehicles - {section}, shown=state.shown - {section})
            return self._rearranged(state, f"The vehicle in {section} is taken away.")
        self._must_be_free(section)
        barriers = {name for name, crossing in self.station.level_crossings.items() if crossing.section == section}
        state = state._replace(
            vehicles=state.vehicles | {section},
            shown=state.shown | {section},
            called=state.called | barriers,
            closed=state.closed | barriers,
        )
        return self._rearranged(state, f"A vehicle with no driver is left in {section}.")

    def _must_be_free(self, section: str) -> None:
        state = self.now.step.state
        taken = section in self.now.view.claimed or section in self.simulator.ground.obstacles(state)
        if taken or self.simulator.control.reserved(state.memory, section):
            raise Refused(f"Section {section} is in use.")

    def _rearranged(self, state: State, line: str) -> None:
        step = Step(state, tuple(self.simulator.judge(state).breaches()))
        self._record(step, [line], self.simulator.view(state), self.now.held)

    def drive(self, kind: str, number: str) -> None:
        """`advance`, `follow`, `turn` or `stop`, for one train."""
        before, ground = self._going(), self.simulator.ground
        train = next((train for train in before.step.state.trains if str(train.number) == number), None)
        if train is None:
            raise Refused(f"There is no train {number}.")
        exit, head = ground.facing(before.step.state, train), ground.section(train.entries[0])
        if kind == "stop":
            self.cycle(Event("stop", self.simulator.track.signal_at.get(exit, "") if exit else ""), Event("halt", head))
        else:
            self.cycle(Event(kind, ground.section(train.entries[-1]) if kind == "follow" else head))
        if self.now is before:
            raise Refused(f"Train {number} cannot do that now.")

    def tick(self) -> None:
        """Everything takes its course: trains are two sections long and stop where they can, and timers run out."""
        simulator, state = self.simulator, self._going().step.state
        own, _ = simulator.control.choices(state)
        events = [event for event in simulator.moves(state) if event.kind in ("settle", "close")]
        events += [event for event in own if event.kind != "input" or event.name.endswith(TIME_IS_UP)]
        for train in state.trains:
            exit, head = simulator.ground.facing(state, train), simulator.ground.section(train.entries[0])
            signal = simulator.track.signal_at.get(exit) if exit else None
            held = signal is not None and signal not in state.proceed | state.committed
            events += (
                [Event("stop", signal or ""), Event("halt", head)] if held or train.stray else [Event("advance", head)]
            )
            events += [Event("follow", simulator.ground.section(train.entries[-1]))] * (
                len(train.entries) > 1 or train.gone
            )
        asked = [
            Event("request", name)
            for name, route in self.station.routes.items()
            if state.shown.intersection(route.set_when)
        ]
        granted = (
            e
            for e in asked
            if not self.station.logic and not simulator.step(state, (*events, e, *self.now.held), judged=False).refusal
        )
        self.cycle(*filter(None, [next(granted, None)]), *events)

    def toggle(self, kind: str, name: str) -> None:
        """A fault, or an input of the logic. As in the proof, there is one right-side fault at a time."""
        held, faulty = self.now.held, None
        if kind in get_args(RightSideFault):
            element = "power" if kind == "power" else f"{kind} {self._known(ELEMENT_OF[kind], name)}"
            is_on = Event("fail") in held and self.now.step.state.faulty == element
            held, faulty = (held - {Event("fail")}, "") if is_on else (held | {Event("fail")}, element)
        elif kind in get_args(WrongSideFault):
            held ^= {Event("wrong", f"{kind} {self._known(ELEMENT_OF[kind], name)}")}
        elif kind == "input" and name in self.inputs():
            held ^= {Event(kind, name)}
        else:
            raise Refused(f"There is no {kind} {name}.")
        self.cycle(held=held, faulty=faulty)

    def inputs(self) -> list[str]:
        own, _ = self.simulator.control.choices(self.now.step.state)
        return [
            name
            for kind, name in own
            if kind == "input" and not name.endswith(TIME_IS_UP) and " lags in move " not in name
        ]
