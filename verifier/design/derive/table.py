"""A control table worked out from a layout: one route from each signal to each exit that it can reach."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from dsl.station.model import Approach, Condition, Exit, Joint, Journey, Route, Setting, Station
from dsl.station.track import Track, Way
from dsl.text.not_judged import under_another_table
from verifier.design.derive.exclusions import excluding
from verifier.design.derive.short import (
    Joined,
    Joins,
    can_flicker,
    opposed_on_its_platform,
    surely_unsafe,
    watching_the_rear,
    why_unsafe,
)
from verifier.explain.exposure import Row
from verifier.explain.protection import NoSafeRow, protection
from verifier.explain.requirements import Guard, Needs

APPROACH_TIME = Fraction(120)
STANDING_TIME = Fraction(60)
NO_REMEDY = "no table can prevent that without another section"
ATTEMPTS = 8  # paths tried into any one joint, in search of one that is safe


class Derived(NamedTuple):
    station: Station
    omitted: list[str]  # where the layout allows no safe route, and why


def without_table(station: Station) -> Station:
    """The layout and its rules, without the routes or anything that is said of them."""

    def about_routes(body: object) -> bool:
        parts = getattr(body, "operands", ())
        return isinstance(body, Journey) or getattr(body, "kind", "") == "route" or any(map(about_routes, parts))

    properties = {name: p for name, p in station.properties.items() if not about_routes(p.body)}
    unjudged = under_another_table(station.not_judged)
    return replace(station, routes={}, logic=None, properties=properties, not_judged=unjudged)


def derive(layout: Station, *, swing: bool = False, too_short: Collection[str] = ()) -> Derived:
    """The table is not proved here. Its overlaps may swing if that is asked for, or if the layout's own table's do.

    Routes that are `too_short` are replaced, as are those that a flicker of the layout's `faults` surely makes unsafe.
    """
    swing = swing or any(route.swing is not None for route in layout.routes.values())
    needs = Needs(Track(replace(layout, routes={})))
    draft = _Draft(needs, calling_on=any(route.kind == "call-on" for route in layout.routes.values()))
    for joint, signal in needs.track.signal_at.items():
        if "buffer" not in (joint.rear.kind, joint.beyond.kind):
            draft.add_routes_from(joint, signal)
    draft.replace_short_routes(too_short)
    rows = draft.rows | {row.route.name: row for row in _sharing_flank_points(needs, list(draft.rows.values()))}
    if can_flicker(layout):
        rows |= {row.route.name: row for row in watching_the_rear(needs, list(rows.values()))}
    table = [_swinging(route) if swing else route for route in excluding(needs, list(rows.values()))]
    routes = {route.name: needs.track.masts.written(route) for route in table}
    return Derived(replace(layout, routes=routes, logic=None), draft.omitted)


class _Draft:
    """Rows, each safe by itself."""

    def __init__(self, needs: Needs, *, calling_on: bool) -> None:
        self._needs, self._track, self._calling_on = needs, needs.track, calling_on
        self._taken: set[str] = set()
        self._joined: dict[tuple[Way, ...], str] = {}
        self.rows: dict[str, Row] = {}
        self.omitted: list[str] = []

    def add_routes_from(self, joint: Joint, signal: str) -> None:
        reasons: dict[Joint, str] = {}
        done: set[Joint] = set()
        for ways in _paths(self._track, joint):
            if (end := ways[-1].exit if ways else joint) not in done:
                name, exit = _name(self._track, signal, ways, self._taken)
                try:
                    self._add(Route(name, signal, exit), ways)
                    done.add(end)
                except NoSafeRow as reason:
                    reasons.setdefault(end, f"{name}: {reason}")
        self.omitted += [reason for end, reason in reasons.items() if end not in done]

    def _add(self, route: Route, ways: tuple[Way, ...]) -> None:
        """With the other classes of route over the same ways."""
        row = self.rows[route.name] = _row(self._needs, route, ways)
        self._taken.add(route.name)
        for suffix, other in _other_classes(self._needs, row, calling_on=self._calling_on):
            name = next(n for i in count(1) if (n := f"{route.name}/{suffix}" + str(i) * (i > 1)) not in self._taken)
            self.rows[name] = _row(self._needs, replace(other, name=name), ways)
            self._taken.add(name)

    def replace_short_routes(self, named: Collection[str]) -> None:
        """Each is run on past its exit signal or, where it cannot be, is added to the routes that lead to it."""
        track, rows = self._track, list(self.rows.values())
        if can_flicker(track.station):
            named = {*named, *(route.name for route in surely_unsafe(track.station, [row.route for row in rows]))}
        joins = Joins(self._needs, rows)
        for row in rows:
            route = row.route
            if route.name in named:
                instead = self._longer(joins.onward(row)) or self._longer(joins.from_the_rear(row))
                remedy = f"tried in its place: {', '.join(instead)}" if instead else NO_REMEDY
                self._omit(route, f"{why_unsafe(route)}; {remedy}")
            elif opposed_on_its_platform(track, row, rows):
                self._omit(route, "the train that is on its platform can free it, and let in another from the far end")

    def _omit(self, route: Route, reason: str) -> None:
        del self.rows[route.name]
        self.omitted.append(f"{route.name}: {reason}")

    def _longer(self, joined: Iterable[Joined]) -> list[str]:
        """The names of those that can be safe."""
        names = []
        for route, ways in joined:
            with suppress(NoSafeRow):
                if ways not in self._joined:
                    name, _ = _name(self._track, route.entry, ways, self._taken)
                    self._add(replace(route, name=name), ways)
                    self._joined[ways] = name
                names.append(self._joined[ways])
        return names


def _sharing_flank_points(needs: Needs, rows: list[Row]) -> Iterator[Row]:
    """A point that two straight routes want opposite ways would forbid both at once.

    Each then takes what lies beyond the point, unless that happens to protect it.
    """
    straight = [row for row in rows if all(lie == "normal" for _, lie in row.route.points)]
    wanting = defaultdict(list)
    for route, _, _ in straight:
        for setting in route.flank_points:
            wanting[setting].append(route)
    for route, ways, guards in straight:
        shared = tuple(
            Setting(point, lie)
            for point, lie in route.flank_points
            if point in needs.flanks.wanted_both_ways
            for other in wanting[Setting(point, "normal" if lie == "reverse" else "reverse")]
            if {*other.lock}.isdisjoint(route.lock)
        )
        if shared := tuple(dict.fromkeys(shared)):
            with suppress(NoSafeRow):
                yield _beyond(_row(needs, route, ways, shared), guards, shared)


def _beyond(row: Row, needed_anyway: tuple[Guard, ...], shared: tuple[Setting, ...]) -> Row:
    """With a condition on each section and signal that is needed only while the shared points do not protect."""
    anyway = {guard[:2] for guard in needed_anyway}
    anyway |= {("signal", point) for point, _ in row.route.flank_points}  # A condition could not say which it meant.
    beyond = [guard for guard in row.guards if guard.kind != "point" and guard[:2] not in anyway]
    more = (Condition("clear" if guard.kind == "section" else "flank", guard.name, shared) for guard in beyond)
    return row._replace(route=replace(row.route, conditions=tuple(dict.fromkeys((*row.route.conditions, *more)))))


def _swinging(route: Route) -> Route:
    """Only while no train is at its signal or on its path. With no approach track, nothing could show that."""
    if route.approach is None or len(route.overlaps) < 2:
        return route
    return replace(route, swing=(*route.approach.sections, *route.lock))


def _other_classes(needs: Needs, row: Row, *, calling_on: bool) -> Iterator[tuple[str, Route]]:
    """More routes over the same ways, each with its letter. Calling on is a choice that no layout makes."""
    main, ways, _ = row
    if main.overlaps and needs.station.signals[main.exit.name].reduced:
        yield "W", Route("", main.entry, main.exit, via=main.via, warning=True)
    if calling_on and ways and not main.via and ways[-1].entry in needs.track.stands:
        yield "C", Route("", main.entry, main.exit, kind="call-on")


def _paths(track: Track, start: Joint) -> Iterator[tuple[Way, ...]]:
    """Paths to the next signal or end, those with the fewest points reverse first."""
    serial, visits = count(), defaultdict[Joint, int](int)
    queue: list[tuple[int, int, int, Joint, tuple[Way, ...]]] = [(0, 0, next(serial), start, ())]
    while queue:
        turns, _, _, joint, ways = heappop(queue)
        visits[joint] += 1
        if visits[joint] > ATTEMPTS:
            continue
        if not track.ways(joint) or (ways and joint in track.signal_at):
            yield ways
            continue
        for way in track.ways(joint):
            cost = turns + sum(lie == "reverse" for _, lie in way.settings)
            heappush(queue, (cost, len(ways), next(serial), way.exit, (*ways, way)))


def _name(track: Track, signal: str, ways: tuple[Way, ...], taken: Collection[str]) -> tuple[str, Exit]:
    end = ways[-1].exit if ways else track.station.signals[signal].joint
    if ways and end in track.signal_at:
        exit = Exit("signal", track.signal_at[end])
    else:
        exit = Exit("open" if end.beyond.kind == "open" else "buffer", end.beyond.name)
    stem = f"{signal}-{exit.name or (ways[-1].section if ways else exit.kind)}"
    return next(name for n in count(1) if (name := stem if n == 1 else f"{stem}/{n}") not in taken), exit


def _row(needs: Needs, route: Route, ways: tuple[Way, ...], passing: tuple[Setting, ...] = ()) -> Row:
    station = needs.station
    flank, protecting, alternatives = protection(needs, route, ways, passing)
    lock = [way.section for way in ways]
    rear = needs.track.section_of(station.signals[route.entry].joint.rear)
    points = tuple(dict.fromkeys(setting for way in ways for setting in way.settings))
    guards = (*needs.fouling(ways), *flank)
    until: dict[str, str] = {}
    for kind, name, beside, _ in flank:
        own = station.points[name].section if kind == "point" else ""
        if own in lock and lock.index(own) < lock.index(beside):
            until[name] = beside
    watched = [*needs.arrivals(lock), *(g.name for g in guards if g.kind == "section"), *needs.foul_approaches(ways)]
    route = replace(
        route,
        lock=tuple(lock),
        clear=tuple(name for name in dict.fromkeys(watched) if name not in lock),
        points=points,
        flank_points=tuple(setting for setting in protecting if setting not in points),
        release_after=tuple(until.items()),
        overlaps=alternatives,
        approach=Approach((rear,), APPROACH_TIME) if rear else None,
        directions=tuple(needs.directions(ways)),
        close=tuple(needs.level_crossings(ways)),
        conditions=tuple(_conditions(needs, ways, {*lock, *needs.arrivals(lock), *(guard.name for guard in flank)})),
        standing=STANDING_TIME if ways and len(needs.track.stand(ways[-1])) > 1 else None,
    )
    return Row(route, ways, guards)


def _conditions(needs: Needs, ways: tuple[Way, ...], needed: set[str]) -> Iterator[Condition]:
    """A section that is not otherwise `needed` may be occupied while its points lie so that it fouls nothing."""
    lies: dict[str, list[tuple[Setting, ...]]] = defaultdict(list)
    for section, unless in (foul for way in ways for foul in needs.flanks.fouls(way)):
        lies[section].append(unless)
    for section, each in sorted(lies.items()):
        unless = tuple(dict.fromkeys(setting for settings in each for setting in settings))
        if all(each) and section not in needed and not needs.clash((*unless, *(s for w in ways for s in w.settings))):
            yield Condition("clear", section, unless)
