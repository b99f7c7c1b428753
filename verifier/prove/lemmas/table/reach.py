"""Where trains can get to at all."""

from collections.abc import Iterator

from verifier.model.encode.world.layout import JointNumber, Run
from verifier.prove.lemmas.guess import Guesses, not_together, when
from verifier.prove.lemmas.table.owners import Owners
from verifier.system.formula import FALSE


def unreached_track(owners: Owners) -> Guesses:
    """No train comes where no route, open end, overrun or turn leads. In most layouts that leaves nothing."""
    now, layout, reach = owners.now, owners.layout, _Reach(owners)
    overrun_entries = {spot.entry for signal in reach.run_up_to for spot in layout.zones.get(signal, ())}
    for entry in (entry for entry in now.at if entry not in reach.entries):
        section = layout.runs[entry][0].section
        yield section, when(now.at[entry]).then(now.stray[section] if entry in overrun_entries else FALSE)
    for signal in sorted(layout.zones.keys() - reach.run_up_to):
        yield signal, not_together(now.approaching(signal, committed=True) | now.overrunning(signal))
    for section in sorted(now.stray.keys() - {layout.section[entry] for entry in overrun_entries}):
        yield section, not_together(now.stray[section])


class _Reach:
    """The joints by which a train that has not overrun can be in a section, and the signals that one can run up to."""

    def __init__(self, owners: Owners) -> None:
        self._owners, layout = owners, owners.layout
        self._faced: set[str] = set()
        self.run_up_to: set[str] = set()
        self.entries: set[JointNumber] = set()
        pending = [layout.number[joint] for joint in layout.track.berths.values()]
        pending += [run.entry for run in owners.stretch_runs]
        pending += [entry for signal in layout.track.stretches for entry in self._past(signal)]
        while pending:
            if (entry := pending.pop()) not in self.entries:
                self.entries.add(entry)
                pending += [further for run in layout.runs[entry] for further in self._after(run)]

    def _after(self, run: Run) -> Iterator[JointNumber]:
        layout = self._owners.layout
        yield from self._turned(run)
        if signal := layout.signal[run.exit]:
            yield from self._past(signal)
        elif run.section in layout.platform_of.get(layout.section[run.exit] or "", ()):
            yield run.exit

    def _turned(self, run: Run) -> Iterator[JointNumber]:
        if self._owners.may_turn_on(run):
            yield self._owners.layout.number[self._owners.layout.back(run.exit)]

    def _past(self, signal: str) -> Iterator[JointNumber]:
        if signal in self._faced:
            return
        self._faced.add(signal)
        layout = self._owners.layout
        for route, leg in self._owners.table.at_signal[signal]:
            row = route.row
            yield from (run.entry for runs in row.legs[leg : leg + 1] for run in runs)
            ahead = (*row.route.via, row.route.exit.name)[leg]
            self.run_up_to.add(ahead)
            for spot in layout.zones.get(ahead, ()):
                yield from self._turned(layout.runs[spot.entry][0])
