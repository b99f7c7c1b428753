"""A plant as a station with a relay circuit, and all that this leaves unjudged."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from dsl.ilk.excerpts import with_excerpts
from dsl.logic.relays.circuit import Contact
from dsl.logic.relays.write import circuit_text
from dsl.logic.wiring import wiring as checked_wiring
from dsl.station.exits import declarations, exit_only
from dsl.station.model import RELAY_SUFFIX, Logic, Signal, Station
from dsl.station.track import Track
from dsl.text.account import Policy, account
from dsl.text.diagnostics import InputError, Place
from dsl.text.not_judged import NotJudged
from dsl.text.wording import listed, named
from routeproof.formats.nxsys.lisp import parts_of, refusal
from routeproof.formats.nxsys.panel import Panel
from routeproof.formats.nxsys.source import Loader, Source
from routeproof.formats.nxsys.track import Layout
from routeproof.formats.nxsys.wiring import COMMANDS, NO_TIMER, Wiring

POLICY = Policy(
    "NXSYS",
    no_bearing=(
        *("COMMENT", "QUIT"),  # the simulator does nothing for either
        *("LAYOUT/VIEW-ORIGIN", "LAYOUT/TEXT", "LAYOUT/PANELLIGHT", "PATH/*/NUMFLIP"),  # only for the eye
        "LAYOUT/SWITCHKEY",  # any switch can be called, with a key or without
    ),
)


def read(path: Path) -> Station:
    loader = Loader()
    try:
        loader.load(path)
        return _station(loader.source, path)
    except InputError as error:
        raise with_excerpts(error, loader.source.texts) from None


def _station(source: Source, path: Path) -> Station:
    panel = Panel(source.layout)
    account([*source.unread, *panel.unread], POLICY)
    if not any(segment.circuit for segment in panel.segments):
        hint = "name the plant's root file, which has the ROUTE form and includes the others"
        raise refusal(Place(str(path)), "there is no LAYOUT with track circuits here", hint, "no-layout")
    layout = Layout(panel)
    ties = _ties(source, layout)
    fields = {"name": " ".join(source.title.split())[:100] or path.stem, "couples": tuple(_couples(layout, ties))}
    closed = list(_close_ends(layout, Track(layout.draft.finish(**fields))))
    station = layout.draft.finish(**fields, sources=tuple(source.texts), drawing=layout.drawing())
    track = Track(station)
    station = replace(station, exits=frozenset(declarations(track, end)[0] for end in exit_only(track)))
    if not source.coils:
        return replace(station, notes=(*source.notes, "there are no relays here, so only the layout was read"))
    wiring = Wiring(source, layout, track, ties)
    station = replace(
        station,
        logic=_logic(wiring, path),
        notes=(*source.notes, *_notes(source)),
        not_judged=(*_of_the_edges(layout, closed, Place(str(path))), *_of_the_plant(wiring, Place(str(path)))),
    )
    checked_wiring(station)
    return station


def _ties(source: Source, layout: Layout) -> dict[int, int]:
    """The switches whose control relays only repeat those of another, each with that one. So a slip is drawn."""
    ends, ties = layout.couples(), {}
    for switch in ends:
        coils = [coil for name in (f"{switch}NWZ", f"{switch}RWZ") if (coil := source.coils.get(name))]
        feeds = [coil.feed for coil in coils if coil.seconds is None]  # A timer starts its machine later.
        repeated = [parts_of(feed.name) for feed in feeds if isinstance(feed, Contact) and feed.front]
        leader = repeated[0][0] if repeated else switch
        if leader != switch and leader in ends and repeated == [(leader, "NWZ"), (leader, "RWZ")]:
            ties[switch] = leader
    return {switch: leader for switch, leader in ties.items() if leader not in ties}


def _couples(layout: Layout, ties: Mapping[int, int]) -> Iterator[tuple[str, ...]]:
    """The ends of one switch, with those that are tied to it."""
    ends = layout.couples()
    for switch, leader in ties.items():
        ends[leader] += ends.pop(switch)
    return (tuple(names) for names in ends.values() if names[1:])


def _close_ends(layout: Layout, track: Track) -> Iterator[str]:
    """Where the outermost signal is for trains that leave, none comes in: a signal at the end keeps them out."""
    for stretch in track.stretches.values():
        if any(way.entry.back in track.signal_at for way in stretch.ways):
            layout.draft.add(Signal(f"END_{stretch.ways[0].section}", stretch.entry))
            yield stretch.ways[0].section


def _logic(wiring: Wiring, path: Path) -> Logic:
    """The circuit is text like any other, as if it lay beside the plant, so `import` has only to write it out."""
    names = {file: Path(os.path.relpath(file, path.parent)).as_posix() for file in wiring.source.texts}

    @cache
    def origin(place: Place) -> str:
        return f"{' '.join(names[place.file].split())}:{place.line}" if place.file else ""

    def as_wired() -> Logic:
        text, file = circuit_text(wiring.circuit(), origin, wiring.remarks), path.with_suffix(RELAY_SUFFIX)
        return Logic(file.name, text, tuple(wiring.wires), path=str(file), place=Place(str(path)), is_made=True)

    earlier = as_wired()
    wiring.catch_pulses()
    wiring.share_timers()
    wiring.part_lever_positions()
    wiring.set_levers_last()
    return replace(as_wired(), earlier=earlier)


def _notes(source: Source) -> Iterator[str]:
    yield f"{len(source.coils):,} relays and timers were read, and wired by their names"
    if source.redefined:
        yield f"as in the simulator, the last definition stands for {named('relay', dict.fromkeys(source.redefined))}"


def _all_of(names: Iterable[str], last: str = "and") -> str:
    """Nothing else says where a proof asks for less, so these lists are never cut short."""
    words = list(dict.fromkeys(names))
    return listed(words, last, most=len(words))


def _signals(names: Iterable[str]) -> str:
    words = dict.fromkeys(names)
    return f"signal{'s' * (len(words) > 1)} {_all_of(words)}"


def _of_the_edges(layout: Layout, closed: list[str], place: Place) -> Iterator[NotJudged]:
    if layout.undetected:
        message = "some track has no track circuit: the layout was cut off there, as at an open end"
        yield NotJudged("assumed", message, "give it a track circuit", layout.undetected[0].place)
    if layout.left_out:
        message = f"{_signals(str(mast.number) for mast in layout.left_out)}: on track that was cut off"
        yield NotJudged("not-modelled", message, "give that track a circuit", layout.left_out[0].place)
    if layout.unlaid:
        pairs = _all_of(f"{a.circuit}T over {b.circuit}T" for a, b in layout.unlaid)
        message = f"tracks that cross on the panel are taken not to meet: {pairs}"
        fix = "if they do, `import` the plant and lay a `crossing` there"
        yield NotJudged("unlaid-crossing", message, fix, layout.unlaid[0][0].nodes[0].place)
    if closed:
        message = f"no train comes in from beyond {_all_of(closed, 'or')}, where the outermost signal faces outwards"
        fix = "if trains do, `import` the plant and remove the signals whose names start with END_"
        yield NotJudged("assumed", message, fix, place)


def _of_the_plant(wiring: Wiring, place: Place) -> Iterator[NotJudged]:
    coils, signals = wiring.source.coils, wiring.layout.signals
    by_hand = "check it by hand"
    if wiring.fixed:
        message = f"no H or HV relay works {_signals(wiring.fixed)}, taken to stay at stop"
        fix = "if it is meant to clear, define that relay or mend its name"
        yield NotJudged("unwired-output", message, fix, signals[wiring.fixed[0]].place)
    if calling := [name for name, mast in signals.items() if f"{mast.number}CO" in coils]:
        message = f"no train moves on the call-on aspect of {_signals(calling)}, though its relays work"
        yield NotJudged("not-modelled", message, by_hand, coils[f"{signals[calling[0]].number}CO"].place)
    if wiring.on_sight:
        message = (
            f"past a dwarf a move is on sight: at {_signals(wiring.on_sight)} "
            "the driver is taken to wait until the track is clear, and only points and conflicts are judged"
        )
        yield NotJudged("assumed", message, "`import` the plant, and wire each signal's own H or HV relay", place)
    if any(mast.has_stop for mast in signals.values()):
        message = (
            "train stops move and are detected, but trip no train, and none keys by or overruns a signal: "
            "so overlaps, and the speeds that grade and station timing enforce, are not judged"
        )
        yield NotJudged("not-modelled", message, by_hand, place)
    if any(f"{mast.number}{letters}" in coils for mast in signals.values() for letters in ("D", "DV", "DR")):
        message = "a signal is at stop or not: green, yellow and the route that its lower head shows are not judged"
        yield NotJudged("not-modelled", message, by_hand, place)
    if commands := [f"{words} ({name})" for name, words in COMMANDS.items() if name in wiring.read]:
        message = f"the simulator is never told to {listed(commands, 'or to')}: its panel has no such button"
        yield NotJudged("assumed", message, "`import` the plant, and make that relay an input", place)
    if timed := [wire for wire in wiring.wires if wire.state == "approach timer" and wire.variable != NO_TIMER]:
        message = (
            "an approach timer is taken to run its whole time, and afresh whenever it is fed: the simulator can pick "
            "it sooner, at the end of a run that was cut short, or at a signal's command to reset its approach"
        )
        yield NotJudged("assumed", message, "check that the real timers start afresh", timed[0].place)
    if sprung := [str(lever) for lever in wiring.parted if lever in wiring.source.tristate]:
        message = (
            f"traffic lever {_all_of(sprung)} is taken never to be turned both ways at once, "
            "which the right mouse button can do in the simulator"
        )
        yield NotJudged("assumed", message, "check that the real lever cannot close both its contacts", place)
    if wiring.ties:
        pairs = listed(f"{switch} with {leader}" for switch, leader in wiring.ties.items())
        message = f"a switch whose control only repeats another's is taken to be detected with it: {pairs}"
        yield NotJudged("assumed", message, "check that one machine works both", place)
    if unheld := list(wiring.unheld()):
        message = (
            f"switch {_all_of(map(str, unheld))} is taken to turn back at a call that ends while it is still moving, "
            "which the simulator ignores"
        )
        fix = "check that each control relay stays up until the switch is detected, or the other one picks"
        yield NotJudged("assumed", message, fix, place)
    if wiring.keyless:
        message = (
            f"the relays do not read both keys of switch {listed(map(str, wiring.keyless))}, "
            "and the simulator's own way of throwing it by a key is not judged"
        )
        yield NotJudged("not-modelled", message, "give its NL and RL a contact each", place)
    for macro, call in wiring.source.overfed.items():
        message = f"macro {macro} is given too many arguments: the simulator refuses that, and here they are left out"
        yield NotJudged("assumed", message, "mend the macro or its calls", call)
    if wiring.unfed:
        message = f"nothing feeds {named('relay', wiring.unfed)}: down for good, as in the simulator"
        yield NotJudged("assumed", message, "define each, or mend its name", next(iter(wiring.unfed.values())))
