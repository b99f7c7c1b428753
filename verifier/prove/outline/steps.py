"""The steps of an outline, stage by stage: which facts each is given, and which nodes it leaves free."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from verifier.model.encode.table.row import Row
from verifier.prove.outline import track
from verifier.prove.outline.facts import Facts, File
from verifier.prove.outline.regions import IN_A_STEP, Neighbourhoods
from verifier.prove.outline.routes.flanks import Flanks
from verifier.prove.outline.routes.groups import Summary
from verifier.system.outline import Step


@dataclass
class Free:
    """The nodes that a step leaves free: those of some sets, but for the ones that it looks into."""

    everywhere: set[int]
    opened: set[int]
    here: Container[int] = ()

    def __contains__(self, node: object) -> bool:
        return (node in self.everywhere or node in self.here) and node not in self.opened


class Steps:
    def __init__(self, facts: Facts, flanks: Flanks) -> None:
        self.facts, self.flanks, self.routes, self.summaries = facts, flanks, flanks.routes, flanks.overlaps.summaries
        self.links, self.near = track.links(self.routes), Neighbourhoods(self.routes.layout)
        summaries = [*self.summaries.at.values(), flanks.conflicts.summary, *flanks.at.values()]
        groups = {id(group): group for summary in summaries for group in summary.groups.values()}.values()
        self.members = set[int]().union(*(group.parts for group in groups), *flanks.conflicts.bits.values())
        self.insides = self.members.union(*self.links.values())
        self.interface = self.insides.union(group.literal >> 1 for group in groups)
        self.own: dict[str, set[int]] = defaultdict(set)  # by route: the nodes that its steps look into
        for name, nodes in chain(flanks.conflicts.bits.items(), *(summary.opened_by.items() for summary in summaries)):
            self.own[name] |= nodes
        for group in groups:
            for name, members in group.members.items():
                self.own[name].update([member >> 1 for member in members])
                if len(group.members) == 1:
                    self.own[name].add(group.literal >> 1)

    def stages(self) -> list[Iterator[Step]]:
        return [
            self._route_steps(),
            chain(self._conflict_steps(), self._summing_steps()),
            self._point_steps(),
            self._watch_steps(),
            self._track_steps(),
            self._flank_steps(),
        ]

    def _route_steps(self) -> Iterator[Step]:
        for name, route in self.routes.table.states.items():
            given, opened = [("held", "route", name)], self.own[name]
            given += [("held", "point", point) for point in self.flanks.conflicts.points[name]]
            if route.row.route.via or route.row.route.release_after:  # Its lemmas speak of where its train is.
                given, opened = given + list(self._held_along(route.row)), opened.union(*self._links_along(route.row))
            yield self.facts.step([("route", name)], given, Free(self.interface, opened))

    def _held_along(self, row: Row) -> Iterator[tuple[str, str, str]]:
        yield from (("held", "section", name) for name in self.near.around(run.section for run in row.runs))
        for signal, section in zip(row.route.signals, row.beyond, strict=True):
            yield "held", "holders", section or ""
            yield from (("held", "route", other.row.name) for other, _ in self.routes.table.at_signal[signal])

    def _links_along(self, row: Row) -> Iterator[Iterable[int]]:
        yield from (self.links.get(name, ()) for name in self.near.around(run.section for run in row.runs))
        yield (self.routes.at(run).held.literal >> 1 for run in row.runs)
        yield (self.routes.table.holders.sections[run.section].literal >> 1 for run in row.runs)
        for section in filter(None, row.beyond):
            yield self._sums(self.summaries.at[section])

    def _sums(self, summary: Summary) -> set[int]:
        """The nodes of the groups there that are more than one route's."""
        return summary.opened.union(group.literal >> 1 for group in summary.groups.values()) - self.members

    def _conflict_steps(self) -> Iterator[Step]:
        names = self.routes.table.states
        shown = [("all conflicts", ""), *(("conflicts", name) for name in names)]
        given = [("conflict cases", ""), *(("held", "conflicts", name) for name in names)]
        yield self.facts.step(shown, given, self.members)

    def _summing_steps(self) -> Iterator[Step]:
        for section, summary in self.summaries.at.items():
            cases = self.facts.known["cases", section]
            in_cases = {literal >> 1 for number in cases for literal in self.facts.clauses[number]}
            given = [("held", "holders", section), ("cases", section)]
            yield self.facts.step([("sum", section)], given, Free(self.insides, self._sums(summary), in_cases))

    def _point_steps(self) -> Iterator[Step]:
        """A route again, now that it is known who may move a point."""
        points, couples = self.routes.layout.station.points, self.routes.layout.track.couples
        for name, route in self.routes.table.states.items():
            if not self.facts.known["points", name]:
                continue
            row = route.row
            held = [point for wants in row.conditions for point in wants.points]
            held += [other for point, _ in row.route.release_after for other in couples[point]]
            held += [point for point in row.wants.points if len(couples[point]) > 1]
            sections = {points[point].section for point in held}
            given = [("held", "route", name), ("held", "points", name), ("route", name)]
            given += [(*kind, s) for s in sections for kind in (("held", "section"), ("cases",), ("sum",))]
            opened = self.own[name].union(
                *(self.links[s] for s in sections), *(self._sums(self.summaries.at[s]) for s in sections)
            )
            yield self.facts.step([("points", name)], given, Free(self.interface, opened))

    def _watch_steps(self) -> Iterator[Step]:
        for region in self.near.regions(IN_A_STEP):
            watched = [section for section in region if section in self.flanks.given]
            given = {file for section in watched for file in (*self.flanks.given[section], ("watch cases", section))}
            opened = set[int]().union(*(self._sums(self.flanks.at[section]) for section in watched))
            yield self.facts.step([("watch", section) for section in watched], given, Free(self.insides, opened))

    def _track_steps(self) -> Iterator[Step]:
        layout = self.routes.layout
        for region in self.near.regions(IN_A_STEP):
            zones = [
                spot.section for s in region for name in layout.zones_over.get(s, ()) for spot in layout.zones[name]
            ]
            yield self._on_the_track([("track", section) for section in region], [*region, *zones])

    def _flank_steps(self) -> Iterator[Step]:
        for region in self.near.regions(IN_A_STEP) if self.routes.layout.station.flank else ():
            watched = [section for section in region if section in self.flanks.given]
            more = [(*kind, name) for name in watched for kind in (("held", "flank"), ("watch",))]
            beside = [name for section in watched for name in sorted(self.flanks.beside[section])]
            yield self._on_the_track([("flank", section) for section in region], [*region, *beside], more)

    def _on_the_track(self, shown: list[File], sections: list[str], more: Iterable[File] = ()) -> Step:
        near, kinds = self.near.around(sections), (("held", "section"), ("held", "overlap"), ("sum",), ("track",))
        opened = set[int]().union(*(by.get(name, ()) for name in near for by in (self.links, self.summaries.counting)))
        given = [*((*kind, name) for name in near for kind in kinds), *more]
        return self.facts.step(shown, given, Free(self.interface, opened))
