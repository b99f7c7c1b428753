"""Routes that can be freed with no train in them, and what to offer in their place.

Release needs a second section to become occupied. A route that has none is freed as soon as its first shows occupied,
which a track circuit that flickers can bring about while a train is unable to stop at the signal.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from dsl.station.model import Joint, Overlap, Route, Station
from dsl.station.track import Track, Way
from verifier.explain.exposure import Row
from verifier.explain.overlaps import overrun
from verifier.explain.requirements import Needs

Joined = tuple[Route, tuple[Way, ...]]


def can_flicker(station: Station) -> bool:
    return not station.faults.isdisjoint(("section", "power"))


def is_short(station: Station, route: Route) -> bool:
    """It locks one section, or calls on to a platform that begins no later than its second."""
    if route.kind == "call-on" and len(route.lock) > 1:
        return any({route.lock[1], route.lock[-1]} <= {*p.sections} for p in station.platforms.values())
    return len(route.lock) == 1


def surely_unsafe(station: Station, routes: Collection[Route]) -> list[Route]:
    """The short ones that hold something which can then be moved, or shut out a route that does not see their train.

    The flicker frees the overlap of the route before too, so the points of that count as theirs.
    """
    points_beyond = {route.exit.name for route in routes if any(overlap.points for overlap in route.overlaps)}
    over = defaultdict(list)
    for route in routes:
        for section in route.lock:
            over[section].append(route)

    def unsafe(route: Route) -> bool:
        others = (other for other in over[route.lock[0]] if route.entry not in other.signals)
        unaware = any(not _sees_the_train_at(other, route) for other in others)
        return unaware or route.entry in points_beyond or bool(route.points or route.flank_points or route.close)

    return [route for route in routes if is_short(station, route) and unsafe(route)]


def _sees_the_train_at(other: Route, route: Route) -> bool:
    berth = route.approach.sections[0] if route.approach and route.approach.sections else None
    in_its_overlaps = bool(other.overlaps) and all(berth in overlap.lock for overlap in other.overlaps)
    return in_its_overlaps or berth in (*other.lock, *other.clear)


def why_unsafe(route: Route) -> str:
    return f"if {route.lock[0]} shows occupied for a moment, it is freed in the face of a train that cannot stop"


def at_the_mercy_of_a_flicker(station: Station) -> list[str]:
    """A note for a table that was derived with no such fault in mind, if it needs one."""
    unsafe = surely_unsafe(station, station.routes.values())
    if not unsafe:
        return []
    others = f" (and likewise {len(unsafe) - 1} more)" * (len(unsafe) > 1)
    return [f"{unsafe[0].name}{others} is unsafe under faults: {why_unsafe(unsafe[0])}; derive with --faults"]


def opposed_on_its_platform(track: Track, row: Row, rows: Sequence[Row]) -> bool:
    """It calls on to a platform that begins at its signal, and another route comes to that from the far end.

    That takes no fault: the train that is there already frees it, by moving to the signal and away again.
    """
    if row.route.kind != "call-on" or row.ways[0].section not in track.stand(row.ways[-1]):
        return False
    stand, rear = track.stand(row.ways[-1]), track.section_of(row.ways[0].entry.rear)
    own = {way.entry for way in row.ways}
    return len(stand) > 1 and any(
        rear not in other.lock and any(way.section in stand and way.entry not in own for way in ways)
        for other, ways, _ in rows
    )


def watching_the_rear(needs: Needs, rows: Sequence[Row]) -> Iterator[Row]:
    """Each row with an overlap that comes the other way into a short route, now locking what is in rear of that too.

    If a flicker has freed the short route, its train is there, or on the way under a route that holds it.
    """
    in_rear: dict[Joint, str] = {}
    for route, ways, _ in rows:
        if is_short(needs.station, route) and (rear := needs.track.section_of(ways[0].entry.rear)):
            in_rear[ways[0].exit.back] = rear
    for row in rows:
        overlaps = tuple(_locking(needs, row.route, overlap, in_rear) for overlap in row.route.overlaps)
        if overlaps != row.route.overlaps:
            yield row._replace(route=replace(row.route, overlaps=overlaps))


def _locking(needs: Needs, route: Route, overlap: Overlap, in_rear: dict[Joint, str]) -> Overlap:
    more = (in_rear.get(way.entry) for way in overrun(needs, route, overlap).ways)
    lock = (*overlap.lock, *(name for name in more if name and name not in route.lock))
    return replace(overlap, lock=tuple(dict.fromkeys(lock)))


class Joins:
    """Each main route with the next, as one that passes the signal between them."""

    def __init__(self, needs: Needs, rows: Collection[Row]) -> None:
        self._needs = needs
        self._starting, self._ending = defaultdict[str, list[Row]](list), defaultdict[str, list[Row]](list)
        for row in (row for row in rows if row.ways and row.route.kind == "main" and not row.route.warning):
            self._starting[row.route.entry].append(row)
            if row.route.exit.kind == "signal":
                self._ending[row.route.exit.name].append(row)

    def onward(self, row: Row) -> Iterator[Joined]:
        kind, signal = row.route.exit
        for then in self._starting[signal] if kind == "signal" else ():
            yield from self._joined(row, then)

    def from_the_rear(self, row: Row) -> Iterator[Joined]:
        for first in self._ending[row.route.entry]:
            yield from self._joined(first, row)

    def _joined(self, first: Row, then: Row) -> Iterator[Joined]:
        unsafe = self._can_be_used_unentered(first) or self._can_be_left_backwards(then) or self._can_be_overshot(then)
        if first.route.kind == then.route.kind and not unsafe:
            yield Route("", first.route.entry, then.route.exit, via=(then.route.entry,)), (*first.ways, *then.ways)

    def _can_be_used_unentered(self, first: Row) -> bool:
        """A train can overrun its entry and turn twice. The next signal clears for it, with the route not entered."""
        needs, signal, track = self._needs, first.route.entry, self._needs.track
        berth = [way for way in first.ways if way.section in track.stand(first.ways[-1])]
        can_turn = berth[0].entry.beyond.kind == "section" and berth[0].entry.back in track.signal_at
        return can_turn and bool(self._ending[signal]) and any(s.entry == berth[0].entry for s in needs.zone(signal))

    def _can_be_left_backwards(self, then: Row) -> bool:
        """A train can overrun its entry, turn beyond its points and be signalled back over them.

        As a `via` signal, that entry would still be waiting for the train, and would clear over points that were freed.
        """
        zone, signal_at = {stage.entry for stage in self._needs.zone(then.route.entry)}, self._needs.track.signal_at
        return any(
            way.entry in zone
            and way.entry.beyond.kind == "section"
            and self._starting[signal_at.get(way.entry.back, "")]
            and any(before.settings for before in then.ways[:place])
            for place, way in enumerate(then.ways[:-1])
        )

    def _can_be_overshot(self, then: Row) -> bool:
        """A train that overruns its entry can reach the points of its overlap.

        One flicker of its last section would drop that signal, as a `via` signal, and let the overlap time out.
        """
        reached = {stage.entry for stage in self._needs.zone(then.route.entry)}
        return then.ways[-1].exit in reached and any(overlap.points for overlap in then.route.overlaps)
