"""The facts about overlaps that a proof about trains needs."""

from collections import defaultdict
from functools import cache
from itertools import combinations, product

from dsl.station.model import Exit, Position
from verifier.model.encode.table.state import State
from verifier.model.encode.world.layout import Run
from verifier.prove.lemmas.guess import not_together, when
from verifier.prove.lemmas.table.overlaps.held import rivals
from verifier.prove.outline.routes.groups import Group
from verifier.prove.outline.routes.summaries import Summaries
from verifier.system.formula import Formula, all_of, any_of, none_of

Content = tuple[tuple[str, ...], tuple[tuple[str, Position], ...]]  # the sections and points of an overlap


class Overlaps:
    """It adds its facts to the summaries. `held` says, by signal, that some route holds an overlap beyond it."""

    def __init__(self, summaries: Summaries) -> None:
        self.summaries, self.routes, self.layout = summaries, summaries.routes, summaries.layout
        self.ending: dict[str, list[State]] = defaultdict(list)
        for route in (route for route in self.routes.owners.states if route.overlaps):
            if route.row.route.exit.kind == "signal" and route.row.route.exit.name in self.layout.zones:
                self.ending[route.row.route.exit.name].append(route)
        self.held: dict[str, Group] = {}
        self._locking: dict[str, list[tuple[str, Group]]] = defaultdict(list)  # by section, with the signal
        for section in self.routes.table.holders.overlap_locks:
            self._taken_alone(section)
        for signal, ending in self.ending.items():
            self.held[signal] = Group.of(self.routes.system, ((r.row.name, o) for r in ending for o in r.overlaps))
            self._duty(signal, ending)
            self._zone(signal, ending)
        for section, locking in self._locking.items() if not self.layout.station.shared_overlaps else ():
            for (one, first), (other, second) in combinations(locking, 2):
                if one != other:
                    summaries.at[section].never(first.after, second.after)

    def _taken_alone(self, section: str) -> None:
        """A lock on it, by a route or an overlap, is new only if none of the other kind was left after release."""
        routes, summary = self.routes, self.summaries.at[section]
        now, released = routes.table.holders, routes.commands.holders
        locks, lockers = released.overlap_locks[section], released.lockers.get(section, [])
        summary.made_of([Group.of(routes.system, ((lock.row.name, lock.held) for lock in locks))])

        @cache
        def by_routes(exit: Exit) -> Formula:
            return any_of([r.locking(section) for r in lockers if exit != ("signal", r.row.route.entry)])

        @cache
        def by_overlaps(entry: str) -> Formula:
            return any_of([lock.held for lock in locks if lock.row.route.exit != ("signal", entry)])

        def only_without(name: str, was: Formula, left: Formula, *others: Formula) -> None:
            new = when(routes.after(was), ~left)
            summary.of_route(name, when(left).then(was))
            summary.of_route(name, new.then(routes.command("request", name)))
            for other in others:
                summary.of_route(name, new.then(~summary.spelt_out(name, other)))

        for (row, was), (_, left) in zip(now.overlap_locks[section], locks, strict=True):
            shared = self.layout.station.shared_overlaps
            others = any_of([lock.held for lock in locks if not shared and rivals(row, lock.row)])
            only_without(row.name, was, left, by_routes(row.route.exit), others)
        for route, freed in zip(now.lockers.get(section, ()), lockers, strict=True):
            against = by_overlaps(route.row.route.entry)
            only_without(route.row.name, route.locking(section), freed.locking(section), against)

    def _duty(self, signal: str, ending: list[State]) -> None:
        """An overlap that is held for a train stays so while the train is in motion, or until it passes at proceed."""
        routes, detection, held = self.routes, self.summaries.detection, self.held[signal]
        beyond = self.layout.zones[signal][0].section
        summary = self.summaries.at[beyond]
        members = ((route.row.name, any_of(route.overlaps) & ~(route.set & ~route.entered)) for route in ending)
        for_a_train = Group.of(routes.system, members)
        in_motion = detection.moved.running[signal] | detection.moved.overrunning(signal)
        passed = routes.table.showing[signal] & detection.rose(beyond)
        self.summaries.always(beyond, for_a_train, held)
        points = {point for run in routes.runs_of(beyond) for point, _ in run.way.settings}
        locked = [routes.still_locked(point) for point in sorted(points)]
        for kept in (for_a_train.after, *locked):
            summary.some(for_a_train, kept, passed, when=[in_motion])
        for run in self.layout.feeders[self.layout.joint_of[signal]]:
            here, lacking = routes.at(run), self._berth(run, held, for_a_train)
            for kept in locked:
                summary.some(here.still_held, lacking, kept, detection.shown[run.section])
            waiting = (here.cleared, here.cancelled) if self.layout.signal[run.entry] else ()
            for before, kept in product(waiting, (for_a_train.after, *locked)):
                summary.some(before, kept, passed, when=[detection.rose(run.section), in_motion])

    def _berth(self, run: Run, held: Group, for_a_train: Group) -> Group:
        """While the last section is claimed, its route is not one of those returned, whose overlap may have gone."""
        routes, here, now, summary = (
            self.routes,
            self.routes.at(run),
            self.summaries.now,
            self.summaries.at[run.section],
        )
        members = []
        for owner in (owner for owner in routes.owners.of(run) if owner.state.overlaps):
            route, name = owner.state, owner.state.row.name
            members.append((name, owner.owns & ~(any_of(route.overlaps) & ~route.timing)))
            shows, lacks, owns = map(routes.after, (route.shows[owner.leg], members[-1][1], owner.owns))
            for case in (not_together(shows, lacks), when(shows).then(owns), when(lacks).then(owns)):
                summary.of_route(name, case)
        lacking = Group.of(routes.system, members)
        claimed = now.claims[run.entry], now.lie.open(run)
        self.summaries.invariants.append((run.section, not_together(*claimed, lacking.formula)))
        summary.some(lacking.after, lacking, self.summaries.shown[run.section])
        summary.never(here.cleared.after, lacking.after)
        self.summaries.always(run.section, here.held, lacking, held)
        self.summaries.always(run.section, here.entered, lacking, for_a_train)
        return lacking

    def _zone(self, signal: str, ending: list[State]) -> None:
        """Overlaps that have the same of the zone keep the same routes off it, and are proved by the same signals."""
        routes, layout, shown = self.routes, self.layout, self.summaries.shown
        spots, points = layout.zones[signal], layout.station.points
        zone, entries = {spot.section for spot in spots}, {spot.entry for spot in spots}
        alike: dict[Content, list[tuple[str, Formula]]] = defaultdict(list)
        for route in ending:
            for overlap, wants, held in route.held_overlaps():
                lying = tuple(sorted(setting for setting in wants.positions if points[setting[0]].section in zone))
                alike[tuple(sorted(zone.intersection(overlap.lock))), lying].append((route.row.name, held))
        groups = {content: Group.of(routes.system, members) for content, members in alike.items()}
        self.summaries.always(spots[0].section, self.held[signal], *groups.values())
        proved = []
        for (sections, lying), group in groups.items():
            at_rest = all_of(routes.after(self.summaries.now.lie.lies(*setting)) for setting in lying)
            proved.append(none_of(shown[section] for section in sections) & at_rest)
            for point, position in lying:
                commanded = self.summaries.now.lie.commanded(point, position)
                self.summaries.always(points[point].section, group, routes.wanted(point, position), commanded)
            for section in sections:
                self._locking[section].append((signal, group))
                for run in (run for run in routes.runs_of(section) if run.entry not in entries):
                    self.summaries.at[section].never(group.after, routes.at(run).held.after)
        for run in layout.feeders[layout.joint_of[signal]]:
            self.summaries.at[run.section].some(routes.at(run).cleared.after, *proved)
