"""What the simulator does for a plant, as wires and a few more relays. Those that it adds have `_` in their names."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

from dsl.logic.relays.circuit import (
    CLOSED,
    OPEN,
    UNSTATED,
    Circuit,
    Contact,
    Group,
    Network,
    Relay,
    contacts,
    parallel,
    series,
)
from dsl.logic.relays.settle import settle
from dsl.logic.wired import PULSE_CAUGHT
from dsl.station.model import Joint, Wire
from dsl.station.track import Track
from dsl.text.diagnostics import NOWHERE, Place
from routeproof.formats.nxsys.lisp import parts_of, refusal
from routeproof.formats.nxsys.panel import Mast
from routeproof.formats.nxsys.source import Source
from routeproof.formats.nxsys.track import Layout

LOADED, NEVER, NO_TIMER, RELEASE_ALL = "IS_LOADED", "NEVER_CLEAR", "NO_TIMER", "0RAS"
COMMANDS = {RELEASE_ALL: "release approach locking", "0BRGP": "fake a loss of power to the red signal repeaters"}
ANYWHERE = ("0CPB", "0AZ")  # cancel all signals, automatic working
KEYS = ("NL", "RL")  # of a switch or a traffic lever
_OF_ROUTES, _OF_SWITCHES = re.compile(r"XR|ZS|K|CLK|[NS]?KXL"), re.compile(r"[AB]?[NR][NS]|[NR]LP|[NR]WK")


def back(name: str) -> Contact:
    return Contact(name, front=False)


def _is_closed(network: Network, known: Mapping[str, bool]) -> bool:
    """Whatever the relays do that are not known."""
    if isinstance(network, Contact):
        return known.get(network.name) == network.front
    return (all if network.series else any)(_is_closed(part, known) for part in network.parts)


def _with_contacts(network: Network, instead: Callable[[Contact], Network]) -> Network:
    if isinstance(network, Contact):
        return instead(network)
    return Group(network.series, tuple(_with_contacts(part, instead) for part in network.parts))


class Wiring:
    def __init__(self, source: Source, layout: Layout, track: Track, ties: Mapping[int, int]) -> None:
        self.source, self.layout, self.track, self.ties = source, layout, track, ties
        self.relays = {
            name: Relay(coil.feed, seconds=None if coil.seconds is None else Fraction(coil.seconds), place=coil.place)
            for name, coil in source.coils.items()
        }
        self.relays |= {n: r._replace(slow_to_drop=True) for n, r in self.relays.items() if r.seconds is not None}
        self.read = {contact.name for relay in self.relays.values() for contact in contacts(relay.feed)}
        self.inputs: dict[str, Place] = {}
        self.wires: list[Wire] = []
        self.remarks = dict.fromkeys(list(self.relays)[:1], "The plant's own relays.")
        self.on_sight: list[str] = []  # dwarfs, whose aspect counts only while the track ahead is clear
        self.fixed: list[str] = []  # at stop, for want of a relay
        self._switch_numbers = layout.couples().keys() - layout.sections.keys()
        self._remark = ""
        self._at_load: set[str] = set()  # what is up as the simulator loads the plant
        self._loading: list[dict[str, int]] = []  # what it then does, in turn
        self._buttons()
        self._track_circuits()
        self._switches()
        self._train_stops()
        self._signals()
        self.unfed = self._unfed()
        switches = [switch for switch in layout.couples() if switch not in ties]
        self.keyless = [switch for switch in switches if not self.read >= {f"{switch}NL", f"{switch}RL"}]

    def _add(self, name: str, relay: Relay) -> Contact:
        if name in self.relays:
            message = f"{name} is worked by the simulator, and is defined as a relay too"
            raise refusal(self.relays[name].place, message, "remove this definition", "unsupported")
        self.relays[name] = relay
        if self._remark:
            self.remarks[name], self._remark = self._remark, ""
        return Contact(name)

    def _input(self, name: str, element: str = "", state: str = "") -> Contact:
        self.wires += [Wire("input", name, element, state)] * bool(element and name not in self.inputs)
        self.inputs[name] = NOWHERE
        return Contact(name)

    def _refeed(self, name: str, feed: Network) -> None:
        self.relays[name] = self.relays[name]._replace(feed=feed)

    def _obeyed(self) -> set[str]:
        """What works the railway, whether or not any relay reads it."""
        lamps = {f"{mast.number}{letters}" for mast in self.layout.panel.masts for letters in ("H", "HV", "V")}
        return lamps | {f"{switch}{letter}WZ" for switch in self.layout.couples() for letter in "NR"}

    def _buttons(self) -> None:
        """To cancel a signal, the simulator knocks its PBS down."""
        panel = self.layout.panel
        buttons = {*ANYWHERE, *panel.controls, *self.source.menu_buttons}
        buttons |= {f"{node.switch}{key}" for node in panel.switches.values() for key in KEYS}
        traffic = {lever: {f"{lever}{key}" for key in KEYS} for lever in panel.traffic_levers}
        counts = Counter(panel.traffic_levers)
        # Nothing but that one lever works the two relays of these, and the plant reads both.
        self.parted = [
            lever
            for lever, keys in traffic.items()
            if counts[lever] == 1 and keys <= self.read and keys.isdisjoint(buttons) and keys.isdisjoint(self.relays)
        ]
        buttons.update(*traffic.values())
        levers = sorted({mast.lever for mast in panel.masts} - {0})
        buttons |= {f"{lever}{letters}" for lever in levers for letters in ("PB", "FL", "COPB", "VPB")}
        obeyed = self._obeyed()
        for name in sorted(buttons & (self.read | obeyed)):
            if name in self.relays:
                self._refeed(name, parallel(self._input(f"{name}_PRESSED"), self.relays[name].feed))
            elif name in obeyed:
                self._add(name, Relay(self._input(f"{name}_PRESSED")))
            else:
                self._input(name)
        for lever in levers:
            if stick := next((name for name in (f"{lever}PBS", f"{lever}BPBS") if name in self.relays), None):
                self._refeed(stick, series(back(self._input(f"{lever}_CANCEL").name), self.relays[stick].feed))
        pulsed = [RELEASE_ALL, *(f"{lever}NL" for lever in traffic)]
        self._loading += [dict.fromkeys(pulsed, 1), dict.fromkeys(pulsed, 0)]

    def _track_circuits(self) -> None:
        self._remark = "Track circuits that are in several pieces."
        self._clear: dict[str, Contact] = {}
        for circuit, sections in sorted(self.layout.sections.items()):
            alone = len(sections) == 1 and f"{circuit}T" not in self.relays
            for section in sections:
                self._clear[section] = self._input(section if alone else f"{section}_CLEAR", section, "clear")
            if not alone:
                self._add(f"{circuit}T", Relay(series(*map(self._clear.__getitem__, sections))))
        self._at_load |= {contact.name for contact in self._clear.values()}
        for circuit in sorted({s.circuit for s in self.layout.panel.segments} - self.layout.sections.keys() - {0}):
            if f"{circuit}T" in self.read and f"{circuit}T" not in self.relays:  # It is on track that was left out.
                self._at_load.add(self._input(f"{circuit}T").name)

    def _switches(self) -> None:
        self._remark = (
            "Switch machines. Each starts one scan after its control relay picks, and loses its detection as it does. "
            f"Until {LOADED}, the control relays agree with how the points lie."
        )
        self._add(LOADED, Relay(CLOSED, late=True))
        couples = self.layout.couples()
        for switch, own_ends in couples.items():
            ends = [
                *own_ends,
                *(end for tied, leader in self.ties.items() if leader == switch for end in couples[tied]),
            ]
            for letter, lie, other in (("N", "normal", "R"), ("R", "reverse", "N")):
                detected = [self._input(f"{end}_{lie.upper()}", end, lie) for end in ends]
                control, against = f"{switch}{letter}WZ", f"{switch}{other}WZ_CALL"
                self.relays.setdefault(control, Relay(Contact(control)))
                own = series(Contact(LOADED), self.relays[control].feed)
                self._refeed(control, parallel(own, series(back(LOADED), detected[0])))
                self._add(f"{control}_CALL", Relay(Contact(control), late=True))
                self._add(f"{switch}{letter}WP", Relay(series(*detected, back(against))))
                self.wires.append(Wire("output", f"{control}_CALL", ends[0], f"to {lie}"))
            self._at_load |= {*(f"{end}_NORMAL" for end in ends), *(f"{switch}{n}" for n in ("NWZ", "NWC", "NWP"))}

    def catch_pulses(self) -> None:
        """The simulator starts a switch as its control relay picks, however soon that drops again."""
        self._remark = "A control relay that picks starts its switch machine, even if it drops again within the scan."
        for switch in (switch for switch in self.layout.couples() if switch not in self.ties):  # Those go with another.
            for letter, other in ("NR", "RN"):
                control, detected = f"{switch}{letter}WZ", self.relays[f"{switch}{other}WP"].feed
                picked = parallel(Contact(control), Contact(control + PULSE_CAUGHT))
                caught = self._add(control + PULSE_CAUGHT, Relay(series(picked, Contact(LOADED), detected)))
                self._refeed(f"{control}_CALL", picked)
                assert isinstance(detected, Group)
                no_pulse = parallel(Contact(control), back(caught.name))
                self._refeed(f"{switch}{other}WP", series(*detected.parts, no_pulse))

    def part_lever_positions(self) -> None:
        """A traffic lever never lies both ways. Where both its inputs are true, it is taken to lie normal."""
        normal = {f"{lever}RL": f"{lever}NL" for lever in self.parted}

        def parted(contact: Contact) -> Network:
            if contact.name not in normal:
                return contact
            return Group(contact.front, (contact, Contact(normal[contact.name], front=not contact.front)))

        for name, relay in self.relays.items() if normal else ():
            self._refeed(name, _with_contacts(relay.feed, parted))

    def set_levers_last(self) -> None:
        """As it loads, the simulator puts the traffic levers normal last of all. Only a tristate one springs back."""
        if normal := {f"{lever}NL": 1 for lever in self.layout.panel.traffic_levers}:
            sprung = {f"{lever}NL": 0 for lever in self.source.tristate}
            self._loading = [{RELEASE_ALL: 1}, {RELEASE_ALL: 0}, normal, sprung]

    def unheld(self) -> Iterator[int]:
        """The switches with a control relay that something other than its opposite may drop."""
        for switch in (switch for switch in self.layout.couples() if switch not in self.ties):
            normal, reverse = f"{switch}NWZ", f"{switch}RWZ"
            if any(
                (coil := self.source.coils.get(own)) and not _is_closed(coil.feed, {own: True, other: False})
                for own, other in ((normal, reverse), (reverse, normal))
            ):
                yield switch

    def _train_stops(self) -> None:
        self._remark = "Train stops. Each leaves its position at once, and takes some time to reach the other."
        for number in sorted({mast.number for mast in self.layout.panel.masts if mast.has_stop}):
            for name, valve in ((f"{number}NVP", back(f"{number}V")), (f"{number}RVP", Contact(f"{number}V"))):
                if name in self.read:
                    self._add(name, Relay(valve, seconds=UNSTATED, slow_to_drop=True))
            self._at_load.add(f"{number}NVP")

    def _signals(self) -> None:
        self._remark = "A driver who moves on sight waits until the track is clear, as far as the next signal."
        for name, signal in self.track.station.signals.items():
            mast = self.layout.signals.get(name)
            lamp = self._lamp(mast) if mast else None
            if mast is None or lamp is None:
                self.fixed += [name] * bool(mast)
                self.relays.setdefault(NEVER, Relay(OPEN))
                self.wires.append(Wire("output", NEVER, name, "proceed"))
                continue
            if mast.is_dwarf and (clear := self._clear_ahead(signal.joint)) != CLOSED:
                lamp = self._add(f"{name}_GO", Relay(series(Contact(lamp), clear))).name
                self.on_sight.append(name)
            self.wires.append(Wire("output", lamp, name, "proceed", mast.place))
            if timer := self._approach_timer(mast.lever, name):
                self.wires.append(timer)
            elif mast.lever:  # Approach locking is judged at every lever's signal, whether the plant has any or not.
                self.relays.setdefault(NO_TIMER, Relay(OPEN, seconds=Fraction(0)))
                self.wires.append(Wire("input", NO_TIMER, name, "approach timer"))

    def _approach_timer(self, lever: int, signal: str) -> Wire | None:
        timer = self.relays.get(f"{lever}U")
        if lever and timer and timer.seconds and f"{lever}AS" in self.relays:
            return Wire("input", f"{lever}U", signal, "approach timer", timer.place)
        return None

    def share_timers(self) -> None:
        """Signals side by side may have one AS, which the route relay of each drops, and so one timer."""
        dropped_by: dict[str, set[int]] = defaultdict(set)
        for name, coil in self.source.coils.items():
            lever, letters = parts_of(name)
            for contact in contacts(coil.feed) if letters == "AS" else ():
                if not contact.front:
                    dropped_by[contact.name].add(lever)
        for index, wire in enumerate(self.wires):
            if wire.variable == NO_TIMER:
                lever = self.layout.signals[wire.element].lever
                if len(sticks := dropped_by[f"{lever}R"]) == 1 and f"{lever}AS" not in self.source.coils:
                    self.wires[index] = self._approach_timer(min(sticks), wire.element) or wire

    def _lamp(self, mast: Mast) -> str | None:
        """As in the simulator, a signal goes by HV if that is so much as mentioned."""
        names = f"{mast.number}HV", f"{mast.number}H"
        name = next((name for name in names if name in self.relays or name in self.read), None)
        return name if name in self.relays else None

    def _clear_ahead(self, joint: Joint, depth: int = 0) -> Network:
        """No section beyond a joint is occupied, as the points are detected. It asks nothing of the points."""
        ways = self.track.ways(joint)
        name = f"WAY_{joint.beyond.name}_{joint.beyond.leg.upper()}"
        if not ways or name in self.relays:
            return Contact(name) if ways else CLOSED
        if depth > 200:
            raise refusal(NOWHERE, "there are more than the limit of 200 sections between two signals", code="limit")
        parts: list[Network] = [self._clear[ways[0].section]]
        for way in (way for way in ways if way.exit not in self.track.signal_at):
            if (onward := self._clear_ahead(way.exit, depth + 1)) != CLOSED:
                parts.append(parallel(*(back(f"{point}_{str(lie).upper()}") for point, lie in way.settings), onward))
        return self._add(name, Relay(series(*parts)))

    def _unfed(self) -> dict[str, Place]:
        """A relay that is never defined stays down in the simulator. A timer's own coil goes by its name and Z."""
        self._remark = "Nothing feeds these."
        unfed = {}
        for contact in [contact for relay in self.relays.values() for contact in contacts(relay.feed)]:
            if contact.name not in self.relays and contact.name not in self.inputs:
                timer = self.source.coils.get(contact.name.removesuffix("Z"))
                if timer and timer.seconds is not None:
                    self.relays[contact.name] = Relay(timer.feed, place=timer.place)
                else:
                    self._add(contact.name, Relay(OPEN, place=contact.place))
                    unfed[contact.name] = contact.place
        return {name: place for name, place in unfed.items() if name not in COMMANDS and place.file}

    def circuit(self) -> Circuit:
        outputs = tuple(dict.fromkeys(wire.variable for wire in self.wires if wire.direction == "output"))
        up = set(self._up_once_loaded())
        relays = {
            name: relay._replace(starts_up=name in up and not relay.late, may_buzz=self._selects_routes(name))
            for name, relay in self.relays.items()
        }
        return Circuit(relays, self.inputs, outputs, as_written=True)

    def _selects_routes(self, name: str) -> bool:
        """It is non-vital, going by its name. A wrong guess can only make a proof harder."""
        if (coil := self.source.coils.get(name)) is None or coil.seconds is not None:
            return False
        number, letters = parts_of(name)
        return bool(
            _OF_ROUTES.fullmatch(letters) or (number in self._switch_numbers and _OF_SWITCHES.fullmatch(letters))
        )

    def _up_once_loaded(self) -> Iterator[str]:
        """The simulator clears the track, and then works the release of approach locking and the traffic levers."""
        relays = {name: relay for name, relay in self.relays.items() if name != RELEASE_ALL}
        circuit = Circuit(relays, self.inputs, (), as_written=True)
        tracks = {contact.name for contact in self._clear.values()}
        at_first = self._at_load - tracks
        values = {name: int(name in at_first) for name in (*circuit.readers, *relays)}
        for change in (dict.fromkeys(tracks, 1), *self._loading):
            changed = {**values, **change}
            values = changed | settle(circuit, values, changed).moved
        return (name for name in relays if values[name])
