"""Routes that share track and do not exclude each other, grouped so that one cause reads as one finding."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from heapq import heapify, heappop, heappush
from itertools import filterfalse

from dsl.station.model import Route
from dsl.station.track import Path
from dsl.text.wording import counted, listed, named
from verifier.explain.exposure import kept_off
from verifier.explain.requirements import Needs
from verifier.explain.rules.codes import finding
from verifier.explain.rules.row.conditions import sure_conflicts, turned_away
from verifier.results import Finding

Gaps = dict[tuple[str, str], str]  # a route, one that it should list, and a section that they both need


def gaps(needs: Needs, paths: Mapping[str, Path]) -> Gaps:
    routes = needs.station.routes
    locking, unlocked = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    watching = defaultdict(list)
    for name, path in paths.items():
        route = routes[name]
        for section in dict.fromkeys(way.section for way in path.ways):
            # A section that is left out altogether is another rule's to report.
            locks = route.kind != "automatic" and route.lock and (section in route.lock or section not in route.clear)
            (locking if locks else unlocked)[section].append(name)
        held = needs.settings((*route.points, *route.flank_points))
        for guard in (*needs.fouling(path.ways), *needs.flank(path.ways, held)):
            if guard.kind == "section":
                watching[guard.name].append((name, guard.beside))
    conflicts = {name: sure_conflicts(needs, route) for name, route in routes.items()}
    found: Gaps = {}

    def exclude(one: str, other: str, section: str) -> None:
        for first, second in ((one, other), (other, one)):
            if first != second and second not in conflicts[first] and not _opposed(routes[first], routes[second]):
                found.setdefault((first, second), section)

    for section, names in unlocked.items():
        for index, name in enumerate(names):
            for other in (*names[index + 1 :], *locking[section]):
                exclude(name, other, section)
    mutual = {name: {other for other in own if name in conflicts.get(other, ())} for name, own in conflicts.items()}
    checked = {name: {*route.lock, *route.clear} for name, route in routes.items()}
    for section, watchers in watching.items():
        for name, beside in dict.fromkeys(watchers):
            for other in filterfalse(mutual[name].__contains__, (*locking[section], *unlocked[section])):
                locked_apart = beside in routes[name].lock and kept_off(routes[other], section, beside, checked[name])
                if not locked_apart and not turned_away(needs, routes[name], paths[name], section, routes[other]):
                    exclude(name, other, section)
    return found


def _opposed(one: Route, other: Route) -> bool:
    """They want a single line opposite ways."""
    return any(dict(other.directions).get(line, direction) != direction for line, direction in one.directions)


def grouped(needs: Needs, found: Gaps) -> Iterator[Finding]:
    """The route that is in most gaps takes them all, then the next, and so on."""
    gaps_of: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for pair in found:
        for name in pair:
            gaps_of[name].add(pair)
    position = {name: index for index, name in enumerate(needs.station.routes)}

    def rank(name: str) -> tuple[int, int, int, str]:
        return -len(gaps_of[name]), -sum(first == name for first, _ in gaps_of[name]), position[name], name

    queue = [rank(name) for name in gaps_of]
    heapify(queue)
    while queue:
        entry = heappop(queue)
        name = entry[-1]
        if entry != rank(name):
            heappush(queue, rank(name))
        elif pairs := sorted(gaps_of[name], key=lambda pair: (position[pair[0]], position[pair[1]])):
            for pair in pairs:
                for member in pair:
                    gaps_of[member].discard(pair)
            yield _finding(needs, needs.station.routes[name], {pair: found[pair] for pair in pairs})


def _refused_by_points(needs: Needs, route: Route, other: Route, section: str) -> bool:
    """The other holds a point against the route until its train has left the section, or else to the end."""
    place = other.lock.index(section) if section in other.lock else len(other.lock) - 2
    held = (s for s in (*other.points, *other.flank_points) if needs.freed_with(other, s.point) >= place)
    return bool(needs.clash((*route.points, *route.flank_points, *held)))


def _finding(needs: Needs, route: Route, pairs: Gaps) -> Finding:
    lacks = [second for first, second in pairs if first == route.name]
    unlisted_by = [first for first, second in pairs if second == route.name]
    routes, apart = needs.station.routes, dict.fromkeys(lacks + unlisted_by, True)
    for (first, second), section in pairs.items():
        apart[second if first == route.name else first] &= _refused_by_points(
            needs, routes[first], routes[second], section
        )
    others, sections = sorted(apart, key=apart.__getitem__), list(dict.fromkeys(pairs.values()))
    fixes = [f"add {listed(lacks)} to its conflicts line"] * bool(lacks)
    fixes += [f"add {route.name} to the conflicts of {listed(unlisted_by)}"] * bool(unlisted_by)
    entries = f"{counted(len(pairs), 'conflict')} {'is' if len(pairs) == 1 else 'are'} missing"
    message = (
        f"needs {listed(sections, most=4)}, as {'does' if len(others) == 1 else 'do'} "
        f"{named('route', others)}, but {entries}"
    )
    about = [("route", name) for name in others] + [("section", name) for name in sections]
    result = finding("missing-conflict", route, "conflicts", message, "; ".join(fixes), about)
    if all(apart.values()):
        return replace(result, severity="warning", message=f"{result.message}; only their points keep them apart")
    return result
