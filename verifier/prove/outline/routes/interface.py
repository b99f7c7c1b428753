"""All that the track needs to know of the routes, as groups."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from dsl.station.model import Position
from verifier.model.encode.table.state import State
from verifier.model.encode.world.layout import Run
from verifier.model.events import Event
from verifier.prove.lemmas.table.locks import holders_by_position
from verifier.prove.lemmas.table.owners import Owner, Owners, owners_of
from verifier.prove.outline.routes.groups import Group
from verifier.system.formula import Formula
from verifier.system.graph import System


class AtRun:
    """Some route that has this run in its path..."""

    def __init__(self, system: System, owners: list[Owner], released: list[Owner]) -> None:
        def group(found: Iterable[Owner], member: Callable[[Owner], Formula]) -> Group:
            return Group.of(system, ((owner.state.row.name, member(owner)) for owner in found))

        first = [owner for owner in owners if owner.run is owner.state.row.legs[owner.leg][0]]
        self.held = group(owners, lambda owner: owner.owns)  # holds it
        self.entered = group(owners, lambda owner: owner.owns & owner.state.entered)  # holds it, and has been entered
        self.cleared = group(owners, lambda owner: owner.state.shows[owner.leg])  # has the signal before it at proceed
        self.still_held = group(released, lambda owner: owner.owns)  # holds it after this cycle's release
        # ...starts with it, and is cancelled
        self.cancelled = group((owner for owner in first if owner.leg == 0), lambda owner: owner.state.cancelled)


class Interface:
    def __init__(self, system: System, owners: Owners) -> None:
        self.system, self.owners, self.table, self.layout = system, owners, owners.table, owners.layout
        self.commands = self.table.commands
        self.released = {state.row.name: state for state in self.commands.holders.states}
        self._after_release: dict[int, list[Owner]] = defaultdict(list)
        self.released_over: dict[str, list[Owner]] = defaultdict(list)
        for owner in (owner for state in self.released.values() for owner in owners_of(state)):
            self._after_release[id(owner.run)].append(owner)
            self.released_over[owner.run.section].append(owner)
        runs = [run for runs in self.layout.runs for run in runs]
        self._at = {id(run): AtRun(system, owners.of(run), self.released_at(run)) for run in runs}
        self._wanted = holders_by_position(owners.states)
        self._still_wanted = holders_by_position(self.released.values())
        self._relied_on: dict[str, list[tuple[str, Formula]]] = defaultdict(list)
        for name, state in self.released.items():
            for point, relies in ((p, relies) for wants, relies in state.held_conditions() for p in wants.points):
                self._relied_on[point].append((name, relies))
        self._calls: dict[tuple[str, str], Group] = {}
        self._groups_wanting: dict[tuple[str, str], Group] = {}
        self._inputs = system.exclusive_inputs()

    def at(self, run: Run) -> AtRun:
        return self._at[id(run)]

    def released_at(self, run: Run) -> list[Owner]:
        """Its owners after this cycle's release."""
        return self._after_release[id(run)]

    def runs_of(self, section: str) -> Iterator[Run]:
        return (run for entry in self.layout.entries[section] for run in self.layout.runs[entry])

    def command(self, kind: str, name: str) -> Formula:
        return Formula(self._inputs[str(Event(kind, name))], self.system)

    def wanted(self, point: str, position: Position) -> Group:
        """Some route holds the point in this position."""
        if (point, position) not in self._groups_wanting:
            self._groups_wanting[point, position] = Group.of(self.system, self._wanted.get((point, position), ()))
        return self._groups_wanting[point, position]

    def still_wanted(self, point: str, position: Position) -> Group:
        """The same, after this cycle's release."""
        return Group.of(self.system, self._still_wanted.get((point, position), ()))

    def still_locked(self, point: str) -> Group:
        """The same, in any position, or for a condition."""
        members = [pair for lie in ("normal", "reverse") for pair in self._still_wanted.get((point, lie), ())]
        return Group.of(self.system, members + self._relied_on[point], self.commands.holders.points[point])

    def calls(self, point: str, position: Position) -> Group:
        """Some route calls it to this position in this cycle."""
        key = self.layout.track.couples[point][0], position
        if key not in self._calls:
            self._calls[key] = Group.of(self.system, self.commands.calls[key])
        return self._calls[key]

    def of_signal(self, signal: str, member: Callable[[State, int], Formula]) -> Group:
        uses = self.table.at_signal.get(signal, ())
        return Group.of(self.system, ((state.row.name, member(state, leg)) for state, leg in uses))

    def after(self, formula: Formula) -> Formula:
        return Formula(self.system.prime(formula.literal), self.system)
