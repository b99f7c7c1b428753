"""Thousands of random runs of a relay plant at once. A value is an integer with one bit for each run."""

import random
from collections.abc import Iterable, Iterator, Sequence

from dsl.logic.relays.circuit import Contact, Network
from verifier.model.encode import Encoding
from verifier.model.encode.logic.relays import ENDS_OTHERWISE, MOVES
from verifier.prove.plants.parts import parts_of
from verifier.system.cones import cone
from verifier.system.graph import Goal, Trace

RUNS = 4096
ALL = (1 << RUNS) - 1
MOST_SWEEPS, SEARCHED_SWEEPS = 40, 10
MOST_WAVES, IN_WAVES = 24, 3  # in one cycle; and one cycle in so many
SPELL = 24  # cycles for which a lever stays over
# How seldom each kind of event comes in a run, as a power of a half. Each run has one of the figures.
RARITY = {
    "advance": (1, 1, 2, 4),
    "follow": (1, 1, 2, 3),
    "enter": (3, 4, 6, 9),
    "turn": (2, 4, 6, 9),
    "stop": (2, 4, 5, 6),
    "fail": (2, 4, 5, 6),
    "wrong": (2, 4, 5, 6),
    "drop": (2, 3, 4, 6),  # a button that drops a relay
    "train": (1, 2, 3, 4),
    "vehicle": (4, 6, 12, 12),
}
_Coil = tuple[bool, tuple[int, ...], tuple["_Coil", ...]]  # in series or not; its contacts; its groups


class Runs:
    """The relays act in sweeps through the file, or now and then in waves: two orders among all.

    One button is pressed at a time.
    """

    def __init__(self, encoding: Encoding, watched: Iterable[int] = ()) -> None:
        control, circuit = parts_of(encoding)
        self.system = system = encoding.system
        given, self._relays = control.machine.given, list(circuit.telling)
        self._given = [formula.literal for formula in given.values()]
        slots = {name: 2 * index for index, name in enumerate(given)}
        self._coils = [(slots[name], _coil(circuit.coils[name], slots)) for name in circuit.telling]
        self._coil_of = dict(self._coils)
        self._readers: list[list[int]] = [[] for _ in range(2 * len(slots))]
        for name in circuit.telling:
            for read in circuit.reads[name]:
                self._readers[slots[read]].append(slots[name])
        inputs = {name: node for node, name in system.names.items() if node not in system.next}
        self._choices = [(inputs.pop(f"{ENDS_OTHERWISE}:{n}"), inputs.pop(f"{MOVES}:{n}")) for n in circuit.telling]
        self._node_of = free = {
            name: inputs.pop(f"input:{name}") for name in circuit.inputs if f"input:{name}" in inputs
        }
        self._buttons = [
            (node, slots[name]) for name, node in free.items() if name in slots and self._readers[slots[name]]
        ]
        self._events = [node for node in inputs.values() if node not in system.start_inputs]

        self._possible = control.machine.possible.literal
        self._starting = self._gates(cone(system, system.initial.values()))
        sensing = cone(system, self._given)
        wanted = [*system.next.values(), *(goal.holds for goal in system.goals), *watched]
        rest = cone(system, wanted, sensing | {self._possible >> 1}) - sensing - {self._possible >> 1}
        self._sensing, self._rest = self._gates(sensing), self._gates(rest)
        self.values = [0, ALL] * len(system.gates)  # by literal, in the present cycle
        self.alive = ALL  # the runs that have come to rest every time, and had no accident
        self.safe = ALL  # those of them that have broken no goal
        self.restless = 0  # those that have not come to rest in this cycle
        self.restless_for_good = 0  # nor would they, were the buttons let go
        self.bound_restless = 0  # nor if the relays that may buzz were held still
        self._bound = [
            (slots[n], self._coil_of[slots[n]]) for n, relay in circuit.telling.items() if not relay.may_buzz
        ]
        self._moved_in: list[set[int]] = [set() for _ in range(SEARCHED_SWEEPS)]
        self._history: list[dict[int, int]] = []

    def _gates(self, nodes: set[int]) -> list[tuple[int, int, tuple[int, ...]]]:
        gates = self.system.gates
        return [(2 * node, gates[node][0], gates[node][1:]) for node in sorted(nodes) if gates[node]]

    def _set(self, leaves: dict[int, int]) -> None:
        for node, bits in leaves.items():
            self.values[2 * node], self.values[2 * node + 1] = bits, bits ^ ALL

    def _evaluate(self, gates: Iterable[tuple[int, int, tuple[int, ...]]]) -> None:
        values = self.values
        for literal, first, others in gates:
            bits = values[first]
            for term in others:
                bits &= values[term]
            values[literal], values[literal + 1] = bits, bits ^ ALL

    def play(self, seed: int, cycles: int, panels: Sequence[Sequence[str]] = ()) -> Iterator[list[tuple[Goal, int]]]:
        """Yields in each cycle, with `values` set: the goals that fail, each with the runs in which it does.

        If there are `panels`, each run starts things only with the buttons of one, and presses them the more often.
        """
        system, values, chance = self.system, self.values, _Chance(seed)
        self.alive = self.safe = ALL
        self._in_reach = {node: 0 if panels else ALL for node, _ in self._buttons}
        for panel, runs in zip(panels, chance.one_each(len(panels)), strict=True):
            for node in self._in_reach.keys() & map(self._node_of.get, panel):
                self._in_reach[node] |= runs
        self._rarity, self._few = (3, RUNS // 3) if panels else (len(self._buttons).bit_length(), RUNS // 8)
        self._history = [{node: chance.event(system.names[node]) for node in system.start_inputs}]
        self._set(self._history[0])
        self._evaluate(self._starting)
        state = {node: values[literal] for node, literal in system.initial.items()}
        held: dict[int, int] = {}  # as levers are
        for cycle in range(cycles):
            step = {node: chance.event(system.names[node]) for node in self._events}
            if cycle % SPELL == 0:
                held = {node: chance.one_in(self._rarity + 1) & runs for node, runs in self._in_reach.items()}
            self._set(state | step | held)
            self._evaluate(self._sensing)
            now = [values[literal ^ sign] for literal in self._given for sign in (0, 1)]
            self._history.append(step | self._press(now, chance))
            self._settle(now, in_waves=cycle % IN_WAVES == IN_WAVES - 1)
            values[self._possible], values[self._possible ^ 1] = ALL, 0
            self._evaluate(self._rest)
            failed = [(goal, bits) for goal in system.goals if (bits := values[goal.holds ^ 1] & self.alive)]
            for goal, bits in failed:
                self.alive &= ~bits if goal.fatal else ALL
                self.safe &= ~bits
            self.safe &= self.alive
            yield failed
            state = {node: values[literal] for node, literal in system.next.items()}

    def _press(self, now: list[int], chance: "_Chance") -> dict[int, int]:
        """A button that would move a relay. One that seldom would, such as the exit of a route, is the likeliest."""
        pressed, idle = {}, ALL
        for node, slot in chance.shuffled(self._buttons):
            held, picks, drops = now[slot], 0, 0
            now[slot], now[slot + 1] = ALL, 0
            for reader in self._readers[slot]:
                fed = _conducts(self._coil_of[reader], now)
                picks, drops = picks | fed & now[reader + 1], drops | ~fed & now[reader]
            seldom = picks.bit_count() < self._few
            picks &= chance.one_in(1) if seldom else chance.one_in(self._rarity) & self._in_reach[node]
            bits = idle & (picks | drops & chance.event("drop"))
            pressed[node], idle = held | bits, idle & ~bits
            now[slot], now[slot + 1] = pressed[node], pressed[node] ^ ALL
        self._set(pressed)
        return pressed

    def _settle(self, now: list[int], *, in_waves: bool) -> None:
        """This sets the inputs that say which relays move, and how they end."""
        at_first, moved = list(now), [0] * len(now)
        if in_waves:
            self._waves(now, moved)
        self.restless = restless = self._sweep(self._coils, now, moved, self.alive, () if in_waves else self._moved_in)
        for _, slot in self._buttons:
            now[slot], now[slot + 1] = now[slot] & ~restless, now[slot + 1] | restless
        self.restless_for_good = restless and self._sweep(self._coils, now, moved, restless)
        self.bound_restless = self.restless_for_good and self._sweep(self._bound, now, moved, self.restless_for_good)
        self.alive &= ~restless
        chosen = {}
        for (slot, _), (ends_otherwise, moves) in zip(self._coils, self._choices, strict=True):
            chosen[ends_otherwise], chosen[moves] = now[slot] ^ at_first[slot], moved[slot]
        self._set(chosen)

    def _waves(self, now: list[int], moved: list[int]) -> None:
        """Nearly the written order: those that read a mover act in turn. It is dearer, but shows the pulses."""
        wanting = {slot: (_conducts(coil, now) ^ now[slot]) & self.alive for slot, coil in self._coils}
        turns = [(slot, runs) for slot, runs in wanting.items() if runs]
        for _ in range(MOST_WAVES):
            movers: dict[int, int] = {}
            for slot, runs in turns:
                if change := (_conducts(self._coil_of[slot], now) ^ now[slot]) & runs:
                    now[slot] ^= change
                    now[slot + 1] ^= change
                    moved[slot] |= change
                    movers[slot] = movers.get(slot, 0) | change
            turns = [(reader, runs) for slot, runs in movers.items() for reader in self._readers[slot]]

    def _sweep(
        self,
        coils: Sequence[tuple[int, _Coil]],
        now: list[int],
        moved: list[int],
        runs: int,
        moved_in: Sequence[set[int]] = (),
    ) -> int:
        """Until the relays of these runs are at rest. Returns those in which they are not."""
        stale, restless = [True] * len(now), 0
        for sweep in range(MOST_SWEEPS):
            restless, moving = 0, moved_in[sweep] if sweep < len(moved_in) else set()
            for slot, coil in coils:
                if stale[slot]:
                    stale[slot] = False
                    if change := (_conducts(coil, now) ^ now[slot]) & runs:
                        now[slot] ^= change
                        now[slot + 1] ^= change
                        moved[slot] |= change
                        restless |= change
                        moving.add(slot)
                        for reader in self._readers[slot]:
                            stale[reader] = True
            if not restless:
                break
        return restless

    def sweeps(self) -> list[list[str]]:
        """The relays that have been seen to move in each sweep. Those never seen to move may do so in any."""
        seen = set[int]().union(*self._moved_in)
        slots = [(name, slot) for name, (slot, _) in zip(self._relays, self._coils, strict=True)]
        used = [moved for moved in self._moved_in if moved]
        return [
            self._relays,
            *([name for name, slot in slots if slot in moved or slot not in seen] for moved in used[1:]),
        ]

    def trace(self, run: int, *, on_move: bool) -> Trace:
        """One run up to the present cycle; and through its step, if what matters is `on_move`."""
        names, bit = self.system.names, 1 << run
        start, *steps = (frozenset(names[n] for n, bits in step.items() if bits & bit) for step in self._history)
        return Trace(start, tuple(steps if on_move else steps[:-1]))


def some_runs(bits: int, most: int) -> Iterator[int]:
    while bits and most:
        yield (run := bits.bit_length() - 1)
        bits, most = bits ^ 1 << run, most - 1


def _coil(network: Network, slots: dict[str, int]) -> _Coil:
    parts = [network] if isinstance(network, Contact) else network.parts
    own = tuple(slots[part.name] + (not part.front) for part in parts if isinstance(part, Contact))
    groups = tuple(_coil(part, slots) for part in parts if not isinstance(part, Contact))
    return isinstance(network, Contact) or network.series, own, groups


def _conducts(coil: _Coil, now: Sequence[int]) -> int:
    in_series, contacts, groups = coil
    bits = ALL if in_series else 0
    if in_series:
        for contact in contacts:
            bits &= now[contact]
        for group in groups:
            bits &= _conducts(group, now)
    else:
        for contact in contacts:
            bits |= now[contact]
        for group in groups:
            bits |= _conducts(group, now)
    return bits


class _Chance:
    def __init__(self, seed: int) -> None:
        self._rng = random.Random(seed)
        # Drawing is dear, so each chance is one of a stock of patterns, turned round by some way.
        self._stock = [[self._half() for _ in range(64)]]
        for _ in range(12):
            self._stock.append([bits & self._half() for bits in self._stock[-1]])
        self._kinds = {kind: self._mixed(figures) for kind, figures in RARITY.items()}

    def _half(self) -> int:
        return self._rng.getrandbits(RUNS)

    def one_in(self, power: int) -> int:
        bits, turn = self._rng.choice(self._stock[min(power, len(self._stock)) - 1]), self._rng.randrange(RUNS)
        return (bits >> turn | bits << RUNS - turn) & ALL

    def _mixed(self, figures: Sequence[int]) -> list[tuple[int, int]]:
        return list(zip(figures, self.one_each(len(figures)), strict=True))

    def one_each(self, count: int) -> list[int]:
        """The runs dealt out into so many heaps."""
        heaps = [0] * count
        for run, heap in enumerate(self._rng.choices(range(count), k=RUNS) if count else ()):
            heaps[heap] |= 1 << run
        return heaps

    def event(self, name: str) -> int:
        bits = 0
        for power, runs in self._kinds.get(name.partition(":")[0], [(1, ALL)]):
            bits |= self.one_in(power) & runs
        return bits

    def shuffled(self, buttons: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        return self._rng.sample(buttons, len(buttons))
