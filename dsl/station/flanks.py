"""What stands beside a way in the layout: the things that could protect its flank, and the sections that foul it."""

from functools import cached_property
from typing import NamedTuple

from dsl.station.model import Foul, Port, Position, Setting
from dsl.station.track import LEGS, Pass, Track, Way


class Flank(NamedTuple):
    """All that is met first, going out from one leg. Each point comes with the position in which it protects."""

    signals: tuple[str, ...]
    points: tuple[Setting, ...]
    sections: tuple[str, ...]  # passed over on the way to them


class Flanks:
    def __init__(self, track: Track) -> None:
        self.track = track
        self._met: dict[Port, Flank] = {}
        self._unused: dict[Pass, list[Port]] = {}
        self._fouling: dict[str, list[tuple[str, Foul]]] = {}
        for name, section in sorted(track.station.sections.items()):
            for foul in section.fouls:
                self._fouling.setdefault(foul.over, []).append((name, foul))

    def unused_legs(self, step: Pass) -> list[Port]:
        if step not in self._unused:
            (kind, name, way_in), legs = step.into, LEGS[self.track.shape(step.into)]
            self._unused[step] = [Port(kind, name, leg) for leg in legs if leg not in (way_in, step.out.leg)]
        return self._unused[step]

    def met(self, leg: Port) -> Flank:
        if leg not in self._met:
            self._met[leg] = self._search(leg)
        return self._met[leg]

    def _search(self, leg: Port) -> Flank:
        track = self.track
        signals, points, sections = set[str](), set[Setting](), set[str]()
        pending, seen = [leg], {leg}
        while pending:
            out = pending.pop()
            port = track.across[out]
            shape, section = track.shape(port), track.section_of(port)
            turns_away = shape == "derailer" or track.is_trailing(port)
            protecting = Setting(port.name, "reverse" if port.leg == "normal" else "normal")
            if signal := track.signal_facing(port, out):
                signals.add(signal)
            elif turns_away and track.secured(port) == protecting.position:
                continue  # It protects for good. One that is secured the other way is as plain track.
            elif turns_away and not track.secured(port):
                points.add(protecting)
            elif section is not None:
                sections.add(section)
                onward = {step.out for step in track.passes(port)} - seen
                seen |= onward
                pending += onward
        return Flank(tuple(sorted(signals)), tuple(sorted(points)), tuple(sorted(sections)))

    @cached_property
    def wanted_both_ways(self) -> frozenset[str]:
        """The points that protect one flank by lying normal, and another by lying reverse."""
        steps = {step for joint in self.track.live for way in self.track.ways(joint) for step in way.passes}
        legs, wanted, both = (
            [leg for step in steps for leg in self.unused_legs(step)],
            dict[str, Position | None](),
            set[str](),
        )
        for leg in legs:
            for point, lie in self.met(leg).points:
                if wanted.setdefault(point, lie) != lie and point not in both:
                    both.add(point)
                    legs.append(Port("point", point, "toe"))  # The duty that it passes on may be wanted further out.
        return frozenset(both)

    def fouling(self, way: Way) -> list[str]:
        """The sections in which a vehicle may be in the way of a movement, but for those that it runs through."""
        return list(dict.fromkeys(section for section, _ in self.fouls(way))) if self._fouling else []

    def fouls(self, way: Way) -> list[tuple[str, tuple[Setting, ...]]]:
        """The same, each with the lie of its points in which it is not, if there is one."""
        if not self._fouling:
            return []
        own = {way.section, self.track.section_of(way.entry.rear), self.track.section_of(way.exit.beyond)}
        return sorted(
            {
                (section, foul.unless)
                for step in way.passes
                if step.into.kind != "section"
                for section, foul in self._fouling.get(step.into.name, ())
                if foul.position in (None, step.position) and section not in own
            }
        )
