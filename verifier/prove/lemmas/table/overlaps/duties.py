"""Facts that tie a train on its way to a signal to what holds the track beyond it."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from dsl.station.model import Exit
from verifier.model.encode.table.row import Row, Wants
from verifier.model.encode.table.state import State
from verifier.model.encode.world.layout import Spot
from verifier.prove.lemmas.guess import Guesses, not_together, when
from verifier.prove.lemmas.table.faults import (
    cancelled_and_watching,
    entered_by_nothing,
    flickers,
    fragile,
    freed_falsely,
    nothing_else_is_set,
)
from verifier.prove.lemmas.table.owners import Owners
from verifier.prove.lemmas.table.via.signals import may_drop
from verifier.system.formula import FALSE, TRUE, Formula, all_of, any_of, none_of


def duties_have_overlaps(owners: Owners) -> Guesses:
    """While a train is on its way to a signal, a route that it has entered holds the track beyond it."""
    for duty in duties_of(owners, owners.layout.zones):
        yield duty.signal, when(owners.now.approaching(duty.signal, committed=duty.flickering)).then(*duty.before())
        yield from duty.beyond()
        # An overlap that may swing looks only at its own route's track, so it must not stand in for another's.
        for route in (route for route in duty.ending if route.row.route.swing is not None):
            yield from _no_stand_in(duty, route)
        for route in (route for route, leg in owners.table.at_signal[duty.signal] if duty.flickering and not leg):
            yield duty.signal, when(route.shows[0]).then(_as_when_cleared(owners, route))
        if duty.may_be_freed:
            yield from nothing_else_is_set(owners, duty.signal, owners.now.approaching(duty.signal, committed=True))


def _no_stand_in(duty: "Duty", swinging: State) -> Guesses:
    owners, others = duty.owners, [other for other in duty.ending if other is not swinging and other.overlaps]
    if not owners.layout.station.shared_overlaps:
        yield duty.signal, not_together(any_of(swinging.overlaps), any_of(other.set for other in others))
        return
    on_its_way = owners.now.approaching(duty.signal, committed=duty.flickering)
    for other in others:
        yield duty.signal, when(on_its_way, other.set).then(*Duty(owners, duty.signal, [other]).before())


def _as_when_cleared(owners: Owners, route: State) -> Formula:
    """Its points are at rest, and it has nothing in it, nor beside it where a train needs no route to stand."""
    now, row = owners.now, route.row
    fouling = {name for run in row.runs[:1] for name in owners.layout.flanks.fouling(run.way)}
    beside = {*row.checked} - {*row.place, owners.layout.in_rear(row.route.entry)}
    if beside.isdisjoint(owners.ends_on_points):  # Otherwise a train in any of it might be on its way to stand there.
        beside &= fouling
    watched = [name for name in row.checked if name in row.place or name in beside]
    moving = (now.lie.moving[point] & route.needs_point(point) for point in row.wants.points)
    return none_of((*moving, *(now.obstructed[name] & route.needs("clear", name) for name in watched)))


def _against(row: Row, wants: Wants) -> bool:
    return wants.against(row.wants) or (bool(row.overlap_wants) and all(map(wants.against, row.overlap_wants)))


def duties_of(owners: Owners, signals: Iterable[str]) -> Iterator["Duty"]:
    """For those of the signals that no automatic route leads to."""
    ending: dict[Exit, list[State]] = defaultdict(list)
    for route in owners.table.states.values():
        ending[route.row.route.exit].append(route)
    for signal in signals:
        duty = Duty(owners, signal, ending[Exit("signal", signal)])
        if not any(route.row.automatic for route in (*duty.ending, *(route for route, _ in duty.through))):
            yield duty


@dataclass
class Duty:
    """What may be holding the zone of a signal, for a train that came by one of the routes `ending` at or `through` it.

    A fault can free an overlap early, by making it seem that the train has passed the signal at proceed. But the route
    that had it at proceed is then entered, and holds the track in its place.
    """

    owners: Owners
    signal: str
    ending: list[State]

    @cached_property
    def through(self) -> list[tuple[State, int]]:
        return [(route, leg) for route, leg in self.owners.table.at_signal[self.signal] if leg]

    @cached_property
    def _onward(self) -> list[tuple[State, int]]:
        """The routes that can have the signal at proceed with a train on its way: they agree with some overlap."""
        held = [wants for route in self.ending for wants in route.row.overlap_wants]
        uses = self.owners.table.at_signal[self.signal]
        return [(route, leg) for route, leg in uses if leg or not all(_against(route.row, wants) for wants in held)]

    @property
    def flickering(self) -> bool:
        """A route can seem entered while its train is committed to its signal."""
        return not self.owners.layout.station.faults.isdisjoint(("section", "power"))

    @cached_property
    def may_be_freed(self) -> bool:
        """A fault can leave the zone with nothing to hold it."""
        onward = self._onward if self.flickering else ()
        return any(self._holds_instead(route, leg) == TRUE for route, leg in onward)

    @cached_property
    def _held(self) -> Formula:
        return any_of(any_of(route.overlaps) & ~(route.set & ~route.entered) for route in self.ending)

    def before(self) -> Iterator[Formula]:
        """One of these is so while the train is on its way."""
        owners, now = self.owners, self.owners.now
        yield self._held
        yield any_of(self._holds_instead(route, leg) & ~route.passed[leg] for route, leg in self.through)
        if not self.flickering:
            return
        routes = (*self.ending, *(route for route, leg in self.through if leg == 1))
        yield any_of(cancelled_and_watching(owners, route) & now.committed[route.row.route.entry] for route in routes)
        yield freed_falsely(owners, (route for route, _ in self.through))
        onward = (self._holds_instead(route, leg) for route, leg in self._onward)
        yield flickers(owners, owners.layout.beyond(self.signal)) & any_of(onward)

    def _holds_instead(self, route: State, leg: int) -> Formula:
        """It has been entered with nothing in it, and is otherwise as it was while its signal showed proceed."""
        row = route.row
        if leg:
            return route.entered & self.owners.holds_up_to(route, leg)
        if fragile(row) or (row.route.standing is not None and row.beyond[0] in row.stand):
            return TRUE
        return entered_by_nothing(self.owners, route) & _as_when_cleared(self.owners, route)

    def beyond(self, spots: Container[int] | None = None) -> Guesses:
        """The same, for an overrunning head at any of these spots that has some of the zone still ahead of it."""
        owners, signal = self.owners, self.signal
        onward, flicker = self._onward, flickers(owners, owners.layout.beyond(signal))
        seems_passed = flicker | owners.detection.faulty[f"lamp {signal}"]
        freed = freed_falsely(owners, (route for route, _ in self.through)) | (flicker if self.may_be_freed else FALSE)
        for index, spot in enumerate(owners.layout.zones[signal]):
            if spot.onward and (spots is None or index in spots):
                instead = seems_passed & any_of(self._holds_on_from(route, leg, spot) for route, leg in onward)
                through = any_of(self._overrun_under(route, leg, spot) for route, leg in self.through)
                goes_on = any_of(owners.now.lie.overrun.open(run) for run, _ in spot.onward)
                yield signal, when(owners.now.over[signal][index], goes_on).then(self._held, through, instead, freed)

    def _overrun_under(self, route: State, leg: int, spot: Spot) -> Formula:
        """The route has this as a `via` signal, which dropped. It is freed once the head is in its last section."""
        short_of_the_last = any(owner.run.entry == spot.entry for owner in self.owners.of_route[route.row.name][:-1])
        so_far = route.entered & ~route.passed[leg] if short_of_the_last else may_drop(self.owners, route)
        return so_far & self._holds_on_from(route, leg, spot)

    def _holds_on_from(self, route: State, leg: int, spot: Spot) -> Formula:
        """It holds this spot; or the spot lies beyond what it could still hold, with its points lying for it."""
        owned = [owner for owner in self.owners.of_route[route.row.name] if owner.leg >= leg]
        stand = route.row.stand if route.row.route.standing is not None else ()
        for owner in owned[:-1]:
            if owner.run.entry == spot.entry and spot.section not in stand:
                return route.entered & owner.owns
        return all_of(self.owners.now.lie.overrun.open(owner.run) for owner in owned)
