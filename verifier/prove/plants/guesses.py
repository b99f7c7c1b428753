"""Why a relay plant is safe: each way that a train has, or is about to take, keeps certain relays up or down.

Stick relays are guessed about first. Most others, and so nearly all the non-vital logic, are known only to be as
their coils want.
"""

from collections.abc import Iterable, Iterator, Mapping

from dsl.logic.relays.circuit import contacts, was_fed
from dsl.logic.wired import LIT
from verifier.model.encode import Encoding
from verifier.model.encode.logic.relays import at_rest, conducts
from verifier.model.encode.world.layout import JointNumber
from verifier.model.encode.world.scene import Scene
from verifier.prove.engines.houdini import Family
from verifier.prove.lemmas import trains
from verifier.prove.plants.parts import parts_of
from verifier.system.formula import TRUE, Formula, all_of, any_of
from verifier.system.graph import Clause

MOST_WAYS = 200  # from one place to the next signals


class Guesses:
    def __init__(self, encoding: Encoding) -> None:
        control, circuit = parts_of(encoding)
        self._encoding, self._control, self._now = encoding, control, encoding.world.now
        self._circuit, self._void = circuit, control.void
        self.excuse = (control.void | ~control.has_scanned).literal  # The relays need not be at rest at the start.
        memory = {name: word[0] for name, word in control.machine.memory.items()}
        self._values = memory | control.was_given
        timed = [name for name, relay in circuit.telling.items() if relay.late or relay.seconds is not None]
        self._fed = {name: memory[was_fed(name)] for name in timed}
        self._late = [name for name in timed if circuit.relays[name].late]
        self._calls = _literals(self._fed[name] for name in self._late)
        self._sticks = [name for name in circuit.telling if name in circuit.reads[name]]
        self._early = [bit for name, bit in encoding.system.latches().items() if name.startswith("timer-early ")]

    def certain(self) -> Iterator[Clause]:
        """What follows from how the model works."""
        circuit, void, scanned = self._circuit, self._void.literal, self._control.has_scanned.literal
        for node, start in self._encoding.system.initial.items():
            if start < 2:
                yield void, scanned, 2 * node + (start ^ 1)
        for name in circuit.telling:
            yield from ((self.excuse, *_literals(clause)) for clause in at_rest(circuit, name, self._values))
            if name in self._fed:
                yield from self._alike(self._fed[name], conducts(circuit.feeds[name], self._values))
        for signal, committed in self._now.committed.items():
            yield void, (~committed).literal, (~self._now.proceed[signal]).literal
        yield from self._wires()

    def _alike(self, a: Formula, b: Formula) -> Iterator[Clause]:
        yield self.excuse, a.literal, (~b).literal
        yield self.excuse, (~a).literal, b.literal

    def of_trains(self) -> Iterator[Clause]:
        """What is true of any safe railway."""
        for family in (trains.trains_are_whole, trains.detection_is_safe, trains.overruns, *_OF_CLAIMS):
            yield from ((self._void.literal, *_literals(guess)) for _, guess in family(self._encoding))
        for signal, committed in self._now.committed.items():
            yield self._void.literal, (~committed).literal, self._now.facing(signal).literal

    def of_locks(self) -> list[Family]:
        """What a train locks, and how a point goes with its controls and its track.

        Of all that is true of a plant, little else bears on its safety, and each guess that is tried costs time.
        """
        circuit, now = self._circuit, self._now
        locks = [name for name in self._sticks if circuit.relays[name].starts_up and name not in self._fed]
        dropped = [literal ^ 1 for literal in (*self._of(locks), *self._early, *self._calls)]
        feeding = [contact.name for name in self._late for contact in contacts(circuit.relays[name].feed)]
        sensed = self._of(wire.variable for wire in self._control.wiring.inputs)
        track = _each(self._encoding.detection.was_shown, now.lie.reverse, now.lie.moving, now.vehicle)
        of_points = [*self._calls, *self._of([*self._late, *feeding]), *sensed, *track]
        return [
            Family(_literals([TRUE, *self._lies()]), _both_ways(of_points)),
            Family(_literals(self._facts()), dropped),
            Family(_both_ways(sensed), _both_ways(track)),
        ]

    def of_sticks(self) -> list[Family]:
        """What a train keeps from being set: a route against it, or the direction of traffic."""
        sticks = self._of(name for name in self._sticks if name not in self._fed)
        return [Family(_literals(self._facts()), [literal ^ 1 for literal in sticks])]

    def of_everything(self) -> list[Family]:
        now, wiring = self._now, self._control.wiring
        sticks = _both_ways([*self._of(self._sticks), *self._early, *self._calls])
        relays = _both_ways(self._of(self._circuit.telling))
        wired = _both_ways(self._of(wire.variable for wire in (*wiring.inputs, *wiring.outputs)))
        track = _each(self._encoding.detection.was_shown, now.lie.reverse, now.lie.moving, now.vehicle)
        world, facts = _both_ways([*track, *_each(now.proceed, now.committed)]), _literals(self._facts())
        return [
            Family(facts, sticks),
            Family([*facts, *_literals(self._lies())], [*relays, *sticks, *wired, *world]),
            Family([*sticks, *wired], [*sticks, *world]),
        ]

    def _of(self, names: Iterable[str]) -> list[int]:
        return _literals(self._values[name] for name in names if name in self._values)

    def _wires(self) -> Iterator[Clause]:
        """What each wire last carried, against the state of its element. Faults are left to be guessed about."""
        now, shown, station = self._now, self._encoding.detection.was_shown, self._control.station
        wiring, faultless = self._control.wiring, not (station.faults or station.injected)
        for wire in (wire for wire in wiring.inputs if wire.variable in self._values):
            value, point = self._values[wire.variable], wire.element
            if wire.state in ("clear", "occupied"):
                yield from self._alike(value, shown[wire.element].equals(wire.state == "occupied"))
            elif wire.state in ("normal", "reverse") and faultless:  # It is read before the point is thrown.
                lies = now.lie.lies(point, "normal" if wire.state == "normal" else "reverse")
                yield self.excuse, (~lies).literal, value.literal
                yield self.excuse, (~value).literal, lies.literal, now.lie.moving[point].literal
        for signal, proceed in now.proceed.items() if faultless else ():
            lamps = [name for aspect in (*LIT, "on sight") for name in wiring.driving(signal, aspect)]
            yield from self._alike(proceed, any_of(self._values[name] for name in lamps))

    def _facts(self) -> Iterator[Formula]:
        now, layout = self._now, self._now.layout
        yield TRUE
        for signal, committed in now.committed.items():
            yield committed
            yield from (committed & way for way in _ways(now, layout.joint_of[signal]))
            yield now.proceed[signal]
        for entry, train in now.at.items():
            yield train
            yield from (train & now.lie.open(run) for run in layout.runs[entry])
            yield now.head[entry]
            yield from (now.head[entry] & way for way in _ways(now, entry))

    def _lies(self) -> Iterator[Formula]:
        lie = self._now.lie
        for point, reverse in lie.reverse.items():
            yield from (reverse, ~reverse, lie.moving[point], lie.lies(point, "normal"), lie.lies(point, "reverse"))
            calls = [state for call in self._calls_of(point) for state in (call, ~call)]
            yield from (way & call for way in (reverse, ~reverse) for call in calls)

    def _calls_of(self, point: str) -> list[Formula]:
        wires = self._control.wiring.outputs
        return [self._fed[w.variable] for w in wires if w.element == point and w.variable in self._fed]


_OF_CLAIMS = (trains.ways_are_unbroken, trains.claims_are_clear, trains.directions)


def _literals(formulas: Iterable[Formula]) -> list[int]:
    return [formula.literal for formula in formulas]


def _each(*bits: Mapping[str, Formula]) -> list[int]:
    return _literals(bit for some in bits for bit in some.values())


def _both_ways(literals: list[int]) -> list[int]:
    return [literal ^ sign for literal in literals if literal > 1 for sign in (0, 1)]


def _ways(now: Scene, start: JointNumber) -> Iterator[Formula]:
    """How the points must lie for each way from a joint to the next signal, and for each part of the way there."""
    pending = [(start, TRUE)]
    for joint, so_far in pending:
        for run in now.layout.runs[joint] if len(pending) < MOST_WAYS else ():
            yield (further := all_of((so_far, now.lie.open(run))))
            if not now.layout.limit[run.exit]:
                pending.append((run.exit, further))
