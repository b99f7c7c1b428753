"""Which routes could be protecting each piece of track."""

from collections import defaultdict
from typing import NamedTuple

from verifier.model.encode.table import Table
from verifier.model.encode.table.state import State
from verifier.model.encode.world.detection import Detection
from verifier.model.encode.world.layout import Run
from verifier.system.formula import Formula, any_of


class Owner(NamedTuple):
    state: State
    leg: int
    run: Run
    owns: Formula  # the route still protects this run


class Owners:
    def __init__(self, table: Table, detection: Detection) -> None:
        self.table, self.detection = table, detection
        self.layout, self.now, self.states = table.world.layout, table.world.now, table.holders.states
        self.of_route: dict[str, list[Owner]] = defaultdict(list)  # An automatic route owns nothing.
        self._of_run: dict[int, list[Owner]] = defaultdict(list)  # by the identity of the run
        self.of_section: dict[str, list[Owner]] = defaultdict(list)
        for state in self.states:
            self.of_route[state.row.name] = owners_of(state)
            for owner in self.of_route[state.row.name]:
                self._of_run[id(owner.run)].append(owner)
                self.of_section[owner.run.section].append(owner)
        self.with_a_via = [state for state in self.states if state.row.route.via]
        # Where a train may stand on points after its route is freed.
        self.ends_on_points = {run.section for state in self.states for run in state.row.runs[-1:] if not run.plain}
        # The signals that some route brings a train up to, so that it may overrun them.
        self.run_up_to = {name for s in table.states.values() for name in (*s.row.route.via, s.row.route.exit.name)}
        self._on_platforms_to_turn_on = {run.entry for runs in self.layout.platforms_to_turn_on() for run in runs}
        # Runs on which a train needs no set route.
        rows = [state.row for state in table.states.values() if state.row.automatic]
        self.stretch_runs = [self.layout.run(way) for s in self.layout.track.stretches.values() for way in s.ways]
        self._unowned = {id(run) for run in (*self.stretch_runs, *(run for row in rows for run in row.runs))}

    def of(self, run: Run) -> list[Owner]:
        return self._of_run.get(id(run), [])

    def held(self, run: Run) -> Formula:
        return any_of([owner.owns for owner in self.of(run)])

    def needs_a_route(self, run: Run) -> bool:
        return id(run) not in self._unowned

    def holds_up_to(self, route: State, leg: int) -> Formula:
        """It still protects the section in rear of this one of its signals."""
        return any_of([owner.owns for owner in self.of_route[route.row.name] if owner.leg < leg][-1:])

    def in_the_flank_of(self, run: Run) -> list[str]:
        """The sections that a movement would pass over, from the nearest thing that protects the run, to reach it."""
        flanks, section_of = self.layout.flanks, self.layout.track.section_of
        legs = (leg for step in run.way.passes for leg in flanks.unused_legs(step))
        beside = (name for leg in legs for name in (*flanks.met(leg).sections, section_of(leg)))
        return [name for name in beside if name and name != run.section]

    def may_turn_on(self, run: Run) -> bool:
        """A train that is on this run may turn where it stands: in one section, or on a platform."""
        return self.layout.may_turn(run.entry) or run.entry in self._on_platforms_to_turn_on


def owners_of(state: State) -> list[Owner]:
    """A section that is missing from `lock` is taken to go with the next that is there."""
    row, owns, found = state.row, state.set, []
    for leg, run in reversed([(leg, run) for leg, runs in enumerate(row.legs) for run in runs]):
        if run.section in row.place:
            owns = state.locking(run.section)
        found.append(Owner(state, leg, run, owns))
    return found[::-1]
