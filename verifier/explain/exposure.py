"""Trains that are foul of one another, or in one another's flank, when no route is left to keep them apart.

One has overrun into its overlap, or stands on points at the end of its route. Here is the least that parts them.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from dsl.station.model import Overlap, Route, Setting
from dsl.station.paths import route_path
from dsl.station.track import Way
from verifier.explain.overlaps import overrun
from verifier.explain.requirements import Guard, Lies, Needs


class Row(NamedTuple):
    route: Route
    ways: tuple[Way, ...]
    guards: tuple[Guard, ...]  # of its flank, and the sections that foul it


def row_of(needs: Needs, route: Route, ways: tuple[Way, ...], *, required_or_not: bool = False) -> Row:
    flank = (needs.guards if required_or_not else needs.flank)(ways, _held(needs, route))
    return Row(route, ways, (*needs.fouling(ways), *flank))


class Exposure(NamedTuple):
    """An overrun into `section` endangers these routes in `beside`. The other fields say what would prevent that."""

    section: str
    beside: str
    routes: tuple[str, ...]
    more: Overlap = Overlap()  # for the overlap to hold
    they_check: tuple[str, ...] = ()  # for those routes to need clear
    conflict: bool = False  # between them and the overlap's route, both ways


class Standing(NamedTuple):
    """The train of `route` stands in `section` once that is freed, so `other` must need the section clear."""

    other: str
    section: str
    route: str


def left_standing(needs: Needs, rows: Iterable[Row]) -> Iterator[Standing]:
    """Where a train may come to rest on points, at the end of its path or in its overlap, beside another route."""
    rows, threats = list(rows), defaultdict[tuple[str, str], list[Route]](list)
    for route, ways, _ in rows:
        for key in (*(("section", way.section) for way in ways), *(("signal", name) for name in route.signals)):
            threats[key].append(route)
    can_foul = any(section.fouls for section in needs.station.sections.values())
    for route, ways, guards in rows:
        for kind, name, last, _ in (guard for guard in guards if guard.beside == ways[-1].section):
            in_flank = any(guard[:2] == (kind, name) for guard in needs.flank(ways[-1:], _held(needs, route)))
            for other in threats.get((kind, name), ()):
                if not always_checks(other, last) and (
                    in_flank or not needs.stands_clear(ways[-1], name, other.points)
                ):
                    yield Standing(other.name, last, route.name)
        for way in (way for overlap in route.overlaps if can_foul for way in overrun(needs, route, overlap).ways):
            for name in needs.flanks.fouling(way):
                for other in threats.get(("section", name), ()):
                    if not always_checks(other, way.section) and not needs.stands_clear(way, name, other.points):
                        yield Standing(other.name, way.section, route.name)


def could_meet(needs: Needs, row: Row, section: str) -> bool:
    """A train in this section, which is not in the row's path or flank, may yet come to be beside one of its own."""
    own = {("section", way.section) for way in row.ways} | {("signal", name) for name in row.route.signals}
    beside = {guard.name for guard in row.guards if guard.kind == "section"}
    ways = [way for entry in needs.track.entries[section] for way in needs.track.ways(entry)]
    fouled = any(guard[:2] in own for guard in needs.fouling(ways))
    for other in needs.overlapping.get(section, ()):
        if any(beside.intersection(overlap.lock) for overlap in other.overlaps) or fouled:
            return True
    for other in needs.routes_over.get(section, ()):
        last = path.ways[-1:] if (path := route_path(needs.track, other)) else ()
        guards = row_of(needs, other, last, required_or_not=True).guards
        if any(guard.beside == section and guard[:2] in own for guard in guards):
            return True
    return False


def kept_off(route: Route, section: str, beside: str, checked: Container[str]) -> bool:
    """On its way to the section, the route's train holds the one `beside`, or is in track that is `checked`.

    One that has left that track could come back beside it, with nothing to show that it is there.
    """
    lock = route.lock
    if beside not in lock or section not in lock or not route.sectional:
        return beside in lock
    return all(name in checked for name in lock[lock.index(beside) + 1 : lock.index(section)])


def always_checks(route: Route, section: str) -> bool:
    return section in route.lock or (section in route.clear and not route.conditions_on("clear", section))


def _finds_its_train(route: Route, path: Sequence[str], beyond: Sequence[str], other: Route, beside: str) -> bool:
    """The other is refused by this route until its train is in track that the other checks, up to `beyond`."""
    if route.name in other.conflicts and other.name in route.conflicts:
        rest = path[-1:]
    elif beside in route.lock and beside in other.lock and beside in path:
        rest = path[path.index(beside) + 1 :]
    else:
        return False
    return all(always_checks(other, section) for section in (*rest, *beyond))


def _held(needs: Needs, route: Route) -> Lies:
    return needs.settings((*route.points, *route.flank_points))


class Overruns:
    """`rows` is read when it is first needed."""

    def __init__(self, needs: Needs, rows: Iterable[Row]) -> None:
        self.needs, self._rows = needs, rows

    @cached_property
    def _watching(self) -> dict[str, list[tuple[Row, str]]]:
        found = defaultdict(list)
        for row in self._rows:
            for section, beside in dict.fromkeys((g.name, g.beside) for g in row.guards if g.kind == "section"):
                found[section].append((row, beside))
        return found

    def exposures(self, row: Row, overlap: Overlap, reached: Sequence[str]) -> Iterator[Exposure]:
        """`reached` has the sections that an overrun can get into, while this overlap is held.

        The routes just before and after are parted by their trains alone, so that they can be set with this one.
        """
        route, path = row.route, tuple(way.section for way in row.ways)
        exposed: dict[str, dict[str, tuple[Route, str]]] = defaultdict(dict)
        for index, section in enumerate(reached if path else ()):
            for (other, ways, _), beside in self._watching.get(section, ()):
                if other.name == route.name or self._kept_apart(row, overlap, other, section, beside):
                    continue
                if _finds_its_train(route, path, reached[:index], other, beside):
                    continue
                if route.exit == ("signal", other.entry):
                    ahead = [way.section for way in ways]
                    ahead = [s for s in ahead[: ahead.index(beside) + 1] if s not in (*overlap.lock, *overlap.clear)]
                    yield from [Exposure(section, beside, (other.name,), Overlap(clear=tuple(ahead)))] * bool(ahead)
                elif other.exit == ("signal", route.entry):
                    unchecked = tuple(name for name in (*path, *reached[:index]) if not always_checks(other, name))
                    yield from [Exposure(section, beside, (other.name,), they_check=unchecked)] * bool(unchecked)
                else:
                    exposed[beside].setdefault(other.name, (other, section))
        held = [*route.points, *route.flank_points, *overlap.points]
        for beside, found in sorted(exposed.items()):
            others, exposure = (
                [other for other, _ in found.values()],
                Exposure(min(s for _, s in found.values()), beside, (*found,)),
            )
            if point := self._against(others, beside, held):
                held.append(point)
                yield exposure._replace(more=Overlap(points=(point,)))
            elif beside not in path and all(beside in other.lock for other in others):
                yield exposure._replace(more=Overlap(lock=(beside,)))
            else:
                yield exposure._replace(they_check=(path[-1], *reached[:-1]), conflict=True)

    def _kept_apart(self, row: Row, overlap: Overlap, other: Route, section: str, beside: str) -> bool:
        """By what the other still holds while its train is beside the overlap."""
        needs, route = self.needs, row.route
        lying = needs.settings(overlap.points).items()
        if any({*condition.unless} <= lying for condition in other.conditions_on("clear", section)):
            return True
        freed = other.lock[: other.lock.index(beside)] if other.sectional and beside in other.lock else ()
        goes_with = {p: needs.station.points[p].section for p, _ in (*other.points, *other.flank_points)}
        goes_with |= dict(other.release_after)
        still_held = (s for s in (*other.points, *other.flank_points) if goes_with[s.point] not in freed)
        if needs.clash((*overlap.points, *still_held)):
            return True
        return route.exit != ("signal", other.entry) and any(s in other.lock and s not in freed for s in overlap.lock)

    def _against(self, routes: Sequence[Route], section: str, held: Sequence[Setting]) -> Setting | None:
        """A point of that section, lying as none of these routes can have it, which agrees with what is `held`."""
        needs = self.needs
        for point, lie in routes[0].points:
            other_way = Setting(point, "normal" if lie == "reverse" else "reverse")
            excludes_all = lie and all(needs.settings(route.points).get(point) == lie for route in routes)
            if excludes_all and needs.station.points[point].section == section and not needs.clash((*held, other_way)):
                return other_way
        return None
