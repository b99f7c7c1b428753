"""The facts about routes that a proof about trains needs, each at the section that it is about."""

from collections import defaultdict
from itertools import product
from typing import get_args

from dsl.station.model import Position
from dsl.station.paths import leg_ends
from verifier.model.encode.world.layout import Run
from verifier.prove.lemmas.guess import Guess, at_most_one, not_together, when
from verifier.prove.outline.routes.groups import Group, Summary
from verifier.prove.outline.routes.interface import Interface
from verifier.system.cones import cone
from verifier.system.formula import FALSE, Formula


class Summaries:
    """`invariants` are about one state, and become lemmas. The rest are about a step."""

    def __init__(self, routes: Interface) -> None:
        self.routes, self.layout, self.now = routes, routes.layout, routes.owners.now
        self.shown, self.detection = routes.owners.detection.shown, routes.owners.detection
        self.at: dict[str, Summary] = defaultdict(Summary)
        self.invariants: list[tuple[str, Guess]] = []
        # By section: the gates that count its held runs. One of them may happen to be a group as well.
        self.counting: dict[str, set[int]] = {}
        for section in self.layout.reached:
            self._one_holder(section)
        for run in (run for runs in self.layout.runs for run in runs):
            self._held_run(run)
            self._route_goes_on(run)
        for signal in self.layout.track.signal_at.values():
            self._signal(signal)
        for point in self.layout.station.points:
            self._point(point)
        self._arrivals()

    def always(self, section: str, premise: Group, *then: Group | Formula) -> None:
        """In every state. It is assumed of this one, and shown of the next."""
        if premise.members:
            formulas = [item.formula if isinstance(item, Group) else item for item in then]
            self.invariants.append((section, when(premise.formula).then(*formulas)))
            after = [item.after if isinstance(item, Group) else self.routes.after(item) for item in then]
            self.at[section].some(premise.after, *after)

    def _one_holder(self, section: str) -> None:
        """A lock is new only if its route was asked for, and nobody held the section after release."""
        routes, summary = self.routes, self.at[section]
        pairs = list(zip(routes.owners.of_section.get(section, ()), routes.released_over[section], strict=True))
        taken = routes.commands.holders.sections[section]
        for owner, released in pairs:
            name, newly_held = owner.state.row.name, when(routes.after(owner.owns), ~released.owns)
            summary.of_route(name, newly_held.then(routes.command("request", name)))
            summary.of_route(name, newly_held.then(~taken))
            summary.of_route(name, when(released.owns).then(owner.owns))
        lockers = routes.commands.holders.lockers.get(section, ())
        summary.made_of([Group.of(routes.system, ((s.row.name, s.locking(section)) for s in lockers), taken)])
        held = [routes.at(run).held for run in routes.runs_of(section)]
        self.invariants.append((section, one_run_held := at_most_one(group.formula for group in held)))
        summary.whole(map(routes.after, one_run_held), [group.after for group in held])
        below = {group.literal >> 1 for each in held for group in (each, each.after)}
        tops = [each.literal for formula in one_run_held for each in (formula, routes.after(formula))]
        self.counting[section] = cone(routes.system, tops, below.copy()) - below

    def _held_run(self, run: Run) -> None:
        """Its points are held its way; it shows clear while a signal leads over it; and it is held under a train."""
        routes, here, section, summary = self.routes, self.routes.at(run), run.section, self.at[run.section]
        self.always(section, here.entered, here.held)
        self.always(section, here.cleared, self.now.lie.open(run))
        summary.some(here.cleared.after, ~self.shown[section])
        summary.some(here.still_held, here.held)
        for point, position in run.way.settings:
            if position:
                self.always(section, here.held, routes.wanted(point, position), self.now.lie.commanded(point, position))
                summary.some(here.still_held, routes.still_locked(point), self.shown[section])
        if not self.layout.limit[run.exit]:
            summary.some(here.entered, here.entered.after, when=[self.shown[section]])
            summary.some(here.entered, here.still_held, when=[self.shown[section]])

    def _route_goes_on(self, run: Run) -> None:
        """What a route has of one run, it has of the next, as far as a signal."""
        if self.layout.limit[run.exit]:
            return
        here, onward = self.routes.at(run), [self.routes.at(later) for later in self.layout.runs[run.exit]]
        self.always(run.section, here.held, *(later.held for later in onward))
        self.always(run.section, here.entered, *(later.entered for later in onward))
        self.always(run.section, here.cleared, *(later.cleared for later in onward))
        self.at[run.section].some(here.still_held, *(later.still_held for later in onward))

    def _signal(self, signal: str) -> None:
        """A route that has it at proceed, or is cancelled there, holds the first run until a train enters it."""
        routes, section = self.routes, self.layout.beyond(signal)
        if section is None:
            return
        summary, first = self.at[section], self.layout.runs[self.layout.joint_of[signal]]
        showing = routes.of_signal(signal, lambda route, leg: route.shows[leg])
        cancelled = routes.of_signal(signal, lambda route, leg: FALSE if leg else route.cancelled)
        self.invariants.append((section, when(self.now.proceed[signal]).then(showing.formula)))
        summary.opened.add(routes.after(self.now.proceed[signal]).literal >> 1)  # A lamp may fail.
        self.always(section, showing, *(routes.at(run).cleared for run in first))
        self.always(section, cancelled, *(routes.at(run).cancelled for run in first))
        committed, passed = self.detection.moved.committed[signal], self.detection.rose(section)
        for run in first:
            here, freed_on_entry = routes.at(run), self.shown[section] if self.layout.limit[run.exit] else FALSE
            self.always(section, here.cleared, here.held)
            self.always(section, here.cancelled, here.held)
            summary.some(here.cleared, here.still_held, freed_on_entry)
            summary.some(here.cancelled, here.still_held, freed_on_entry, when=[committed])
            for waiting in () if self.layout.limit[run.exit] else (here.cleared, here.cancelled):
                summary.some(waiting, here.entered.after, when=[passed])
                summary.some(waiting, here.still_held, when=[passed])
        summary.some(cancelled, cancelled.after, passed, when=[committed])
        withdrawn = routes.of_signal(
            signal, lambda route, leg: route.shows[leg] & routes.commands.puts_back[route.row.name]
        )
        in_rear = self.layout.in_rear(signal)
        summary.some(withdrawn, cancelled.after, when=[self.shown[in_rear]] if in_rear else [])
        for route, leg in routes.table.at_signal.get(signal, ()):
            leads = routes.after(routes.table.leads(signal, leg_ends(route.row.route)[leg]))
            summary.opened_by[route.row.name].add(leads.literal >> 1)
            summary.of_route(route.row.name, when(routes.after(route.shows[leg])).then(leads))

    def _point(self, point: str) -> None:
        """It is held in a position only by a route that has called it there, and is called away only if it is free."""
        routes, section = self.routes, self.layout.station.points[point].section
        summary, free = self.at[section], routes.commands.requests.free[point]
        for position in get_args(Position):
            wanted, still, calls = (f(point, position) for f in (routes.wanted, routes.still_wanted, routes.calls))
            summary.some(wanted.after, still, calls)
            summary.some(still, wanted)
            summary.some(still, routes.still_locked(point))
            summary.some(calls, self.now.lie.commanded(point, position), free)
            for route, members in calls.members.items():
                for call in members:
                    summary.case(route, (call ^ 1, routes.command("request", route).literal))
            for other in self.layout.track.couples[point]:
                summary.whole(not_together(calls.formula, routes.command("throw", other)), [calls])
        both = routes.calls(point, "normal"), routes.calls(point, "reverse")
        for route, to_normal in both[0].members.items():  # by different overlaps
            for one, another in product(to_normal, both[1].members.get(route, ())):
                summary.case(route, (one ^ 1, another ^ 1))
        summary.never(*both)

    def _arrivals(self) -> None:
        """On track from an open end, a route is set only while all of that is clear, and then keeps trains out."""
        for stretch in self.layout.track.stretches.values():
            for index, way in enumerate(stretch.ways):
                lockers = self.routes.table.holders.lockers.get(way.section, ())
                members = ((route.row.name, route.locking(way.section)) for route in lockers)
                reserved = Group.of(self.routes.system, members, self.routes.table.holders.sections[way.section])
                summary, table = self.at[way.section], self.routes.table
                against = [self.routes.at(run).held for run in self.routes.runs_of(way.section) if run.way is not way]
                locks = table.holders.overlap_locks.get(way.section, ())
                overlaps = Group.of(self.routes.system, ((lock.row.name, lock.held) for lock in locks))
                summary.whole(when(overlaps.formula).then(table.reserved(way.section)), [overlaps])
                for held in against:
                    summary.some(held, reserved)
                for held, outer in product((*against, overlaps), stretch.ways[: index + 1]):
                    summary.some(held.after, held, ~self.shown[outer.section])
