"""The facts about flanks. Routes that guard a run in the same way keep one *watch* over it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dsl.station.model import Position
from verifier.explain.requirements import Guard, Needs
from verifier.model.encode.table.row import Wants
from verifier.model.encode.table.state import State
from verifier.model.encode.world.layout import JointNumber, Run
from verifier.prove.lemmas.guess import Guess, not_together, when
from verifier.prove.lemmas.table.owners import Owner
from verifier.prove.outline.routes.conflicts import Conflicts
from verifier.prove.outline.routes.groups import Group, Summary
from verifier.prove.outline.routes.overlaps import Overlaps
from verifier.system.formula import Formula, all_of, any_of, none_of

File = tuple[str, ...]


class Watch(NamedTuple):
    """Sections that stay clear, joints by which nothing is claimed into them, and points that stay as they lie."""

    sections: tuple[str, ...]
    joints: tuple[JointNumber, ...]
    points: tuple[tuple[str, Position], ...]


class Duties(NamedTuple):
    """What a route watches beside one run: in any case, and `further` out until the points of a condition protect."""

    always: Watch
    further: Watch
    unless: tuple[tuple[tuple[str, Position], ...], ...]


class Flanks:
    """By section: `at` has what is shown of the routes there, with the help of the facts in the files `given`; and
    `beside` has the other sections that its watches speak of.
    """

    def __init__(self, conflicts: Conflicts, overlaps: Overlaps) -> None:
        self.conflicts, self.overlaps, self.routes = conflicts, overlaps, conflicts.routes
        self.layout, self.now = self.routes.layout, self.routes.owners.now
        self.at: dict[str, Summary] = defaultdict(Summary)
        self.given: dict[str, set[File]] = defaultdict(set)
        self.beside: dict[str, set[str]] = defaultdict(set)
        self.invariants: list[tuple[str, Guess]] = []
        if self.layout.station.flank:
            self._needs = Needs(self.layout.track)
            self._watches: dict[tuple[str, tuple[Guard, ...]], Watch] = {}
            self._threats: set[tuple[str, int]] = set()
            for run in (run for runs in self.layout.runs for run in runs if not run.plain):
                self._run(run)

    def _run(self, run: Run) -> None:
        routes, summary = self.routes, self.at[run.section]
        alike: dict[Duties, list[Owner]] = defaultdict(list)
        for owner in routes.owners.of(run):
            alike[self._duties(owner)].append(owner)
        groups = list[Group]()
        for (always, further, _), owners in alike.items():
            group = self._watch(run, always, [(owner, owner.owns) for owner in owners])
            groups.append(group)
            if any(further):
                members = [(owner, owner.owns & none_of(owner.state.relies)) for owner in owners]
                waiting = self._watch(run, further, members, unless_waived=True)
                summary.some(waiting, group)
                summary.some(waiting.after, group.after)
                lying = map(self._lying, owners[0].state.row.conditions)
                summary.whole(when(group.after.formula).then(waiting.after.formula, *lying), ())
                for owner, member in members:
                    name, watching = owner.state.row.name, routes.after(member)
                    relies = [routes.after(relies) for relies in owner.state.relies]
                    summary.of_route(name, when(routes.after(owner.owns)).then(watching, *relies))
                    summary.of_route(name, not_together(watching, any_of(relies)))
                    self._until_met(run.section, owner.state)
        summary.some(routes.at(run).held.after, *(group.after for group in groups))
        if groups and self.layout.limit[run.exit]:
            summary.some(routes.at(run).held, *groups)
            self._left_standing(run)

    def _left_standing(self, run: Run) -> None:
        """A train that is on points when its route is freed keeps its own watch: no signal leads past its side."""
        routes, now, section = self.routes, self.now, run.section
        watch = self._watching(section, self._needs.guards([run.way], self._needs.settings(run.way.settings)))
        threats = self._threats_to(section, watch)
        standing = when(now.at[run.entry], ~now.stray[section], now.lie.open(run))
        self.invariants.append((section, standing.then(self._quiet(watch) & self._at_rest(watch))))
        for threat in threats:
            self.at[section].some(routes.at(threat).cleared.after, ~routes.owners.detection.shown[section])

    # What is watched

    def _duties(self, owner: Owner) -> Duties:
        row, section, ways = owner.state.row, owner.run.section, [owner.run.way]
        everything = self._watching(section, self._needs.guards(ways, row.wants.points))
        if not row.conditions:
            return Duties(everything, Watch((), (), ()), ())
        met = {point: lie for wants in row.conditions for point, lie in wants.positions} | row.wants.points
        guards = self._needs.guards(ways, met)
        always = self._watching(section, (g for g in guards if g.kind != "point" or g.name in row.wants.points))
        further = Watch(
            tuple(name for name in everything.sections if name not in always.sections),
            tuple(joint for joint in everything.joints if joint not in always.joints),
            tuple(setting for setting in everything.points if setting not in always.points),
        )
        unless = tuple(tuple(wants.positions) for wants in row.conditions)
        return Duties(always, further, unless if any(further) else ())

    def _watching(self, beside: str, guards: Iterable[Guard]) -> Watch:
        """A claim that comes from one watched section into another needs no watch of its own."""
        layout, key = self.layout, (beside, tuple(guards))
        if key not in self._watches:
            sections = sorted({guard.name for guard in key[1] if guard.kind == "section"})
            joints = {layout.joint_of[guard.name] for guard in key[1] if guard.kind == "signal"}
            for joint in (joint for section in sections for joint in layout.entries[section]):
                if layout.signal[joint] or any(r.section not in (beside, *sections) for r in layout.feeders[joint]):
                    joints.add(joint)
            points = {(guard.name, guard.position) for guard in key[1] if guard.position}
            self._watches[key] = Watch(tuple(sections), tuple(sorted(joints)), tuple(sorted(points)))
        return self._watches[key]

    # The facts

    def _watch(
        self, run: Run, watch: Watch, members: list[tuple[Owner, Formula]], *, unless_waived: bool = False
    ) -> Group:
        """All is quiet when a watch begins, and no signal clears a way in until it is over."""
        routes, now, section, summary = self.routes, self.now, run.section, self.at[run.section]
        group = Group.of(routes.system, ((owner.state.row.name, member) for owner, member in members))
        threats, at_rest = self._threats_to(section, watch), self._at_rest(watch)
        in_use = now.claims[run.entry] | (now.at[run.entry] & ~now.stray[section])
        self.invariants.append((section, when(group.formula).then(self._quiet(watch))))
        self.invariants.append((section, when(group.formula, in_use, now.lie.open(run)).then(at_rest)))

        for owner, member in members:
            route, name, watching = owner.state, owner.state.row.name, routes.after(member)
            in_the_way = summary.spelt_out(name, self.conflicts.in_the_way(route, unless_waived=unless_waived))
            summary.of_route(name, when(watching, ~member).then(~in_the_way))
            summary.of_route(name, when(watching).then(routes.after(route.set)))
            summary.of_route(name, when(routes.after(route.shows[owner.leg])).then(routes.after(at_rest)))
            self.given[section].add(("conflicts", name))
        summary.some(group, routes.at(run).held)
        summary.some(group.after, routes.at(run).held.after)
        shown = any_of(routes.owners.detection.shown[name] for name in watch.sections)
        summary.some(group.after, group, ~shown & ~routes.commands.holders.sections[section])
        left = [routes.at(other).still_held for other in (run, *threats)]
        summary.whole(when(group.after.formula, any_of(g.formula for g in left)).then(group.formula), left)
        cleared = [routes.at(threat).cleared.after for threat in threats]
        summary.whole(not_together(group.after.formula, any_of(g.formula for g in cleared)), cleared)
        own = routes.at(run).cleared.after
        summary.whole(when(group.after.formula, own.formula).then(routes.after(at_rest)), [own])
        for setting in watch.points:
            summary.some(group.after, routes.wanted(*setting).after)
        for signal in self._overrun_from(watch):
            self._apart_from_overlaps(section, group, members, signal)
        for threat in (run, *threats):
            self._threat(section, threat)
        return group

    def _quiet(self, watch: Watch) -> Formula:
        now = self.now
        taken = [*(now.obstructed[name] for name in watch.sections), *(now.claims[joint] for joint in watch.joints)]
        return none_of(taken) & all_of(now.lie.commanded(*setting) for setting in watch.points)

    def _at_rest(self, watch: Watch) -> Formula:
        return none_of(self.now.lie.moving[point] for point, _ in watch.points)

    def _threats_to(self, section: str, watch: Watch) -> list[Run]:
        """The runs that lead into it. All that it speaks of is noted, for the steps of that section."""
        layout = self.layout
        threats = [threat for joint in watch.joints for threat in layout.runs[joint]]
        self.given[section].add(("sum", section))
        self.beside[section].update(watch.sections, (threat.section for threat in threats))
        self.beside[section].update(layout.station.points[point].section for point, _ in watch.points)
        self.beside[section].update(layout.zones[signal][0].section for signal in self._overrun_from(watch))
        return threats

    def _overrun_from(self, watch: Watch) -> Iterator[str]:
        """The signals past which a train could overrun into watched track, from track that is not."""
        signals = dict.fromkeys(s for name in watch.sections for s in self.layout.zones_over.get(name, ()))
        return (s for s in signals if s in self.overlaps.held and self.layout.in_rear(s) not in watch.sections)

    def _threat(self, section: str, threat: Run) -> None:
        """A route that leads in is set; and one that runs over the watched run's own section still holds that."""
        if (section, id(threat)) in self._threats:
            return
        self._threats.add((section, id(threat)))
        routes, summary = self.routes, self.at[section]
        for owner, left in zip(routes.owners.of(threat), routes.released_at(threat), strict=True):
            route, name = owner.state, owner.state.row.name
            showing, holding = when(routes.after(route.shows[owner.leg])), when(left.owns)
            summary.of_route(name, showing.then(routes.after(route.set)))
            summary.of_route(name, holding.then(left.state.set))
            if section in route.row.place:
                summary.of_route(name, showing.then(routes.after(route.locking(section))))
                if route.row.place[section] >= route.row.place.get(threat.section, len(route.row.place)):
                    summary.of_route(name, holding.then(left.state.locking(section)))

    def _until_met(self, section: str, route: State) -> None:
        """A route that is a conflict only until a condition is met, does not clear its signal before it is."""
        routes, summary = self.routes, self.at[section]
        self.given[section].add(("points", route.row.name))
        for condition in (condition for condition in route.row.route.conditions if condition.cell == "conflicts"):
            met = self._lying(Wants(self.layout.track, condition.unless))
            for shows in routes.table.states[condition.name].shows:
                summary.of_route(condition.name, when(routes.after(shows)).then(met))

    def _lying(self, wants: Wants) -> Formula:
        return self.routes.after(all_of(self.now.lie.lies(*setting) for setting in wants.positions))

    def _apart_from_overlaps(
        self, section: str, group: Group, members: list[tuple[Owner, Formula]], signal: str
    ) -> None:
        """An overlap beyond this signal wants a point otherwise than the watching route, or locks a section of it."""
        summary, held, ending = self.at[section], self.overlaps.held[signal], self.overlaps.ending[signal]
        wanted = {setting for route in ending for wants in route.row.overlap_wants for setting in wants.positions}
        locked = {name for route in ending for overlap in route.row.route.overlaps for name in overlap.lock}
        for owner, member in members:
            route, name = owner.state, owner.state.row.name
            for point in sorted({p for p, lie in wanted if route.row.wants.points.get(p) not in (None, lie)}):
                if _outlasts(route, route.row.point_goes[point], section):
                    summary.of_route(name, when(member).then(route.holding_point(point)))
                    self.given[section].add(("held", "point", point))
            for other in sorted(locked.intersection(route.row.place)):
                if _outlasts(route, route.row.place[other], section):
                    summary.of_route(name, when(member).then(route.locking(other)))
                    self.given[section].add(("held", "holders", other))
        summary.never(group, held)


def _outlasts(route: State, place: int | None, section: str) -> bool:
    """What is freed at this place in `lock` is not freed before the section."""
    return place is None or place >= route.row.place.get(section, len(route.row.place))
