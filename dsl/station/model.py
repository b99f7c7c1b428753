"""A station as immutable data. Every file format becomes one of these and nothing else.

Quantities are exact fractions in metres and seconds; a gradient is rise over run. Places never take part in equality.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from dsl.text.diagnostics import NOWHERE, Place
from dsl.text.not_judged import NotJudged

Position = Literal["normal", "reverse"]
Direction = Literal["up", "down"]
PortKind = Literal["section", "point", "crossing", "open", "buffer"]
RightSideFault = Literal["section", "point", "lamp", "power"]
WrongSideFault = Literal["missed", "detection", "stuck", "crossed"]
DeclaredExit = tuple[Literal["open", "section"], str]  # an open end by its name, or by the section that it adjoins

# The layout


class Port(NamedTuple):
    """One end of a piece of track.

    A plain section has legs `left` and `right`, as it lies where it is first named. Kind `point` covers slips and
    derailers too. An `open` or `buffer` end has no leg, and its name may be empty.
    """

    kind: PortKind
    name: str = ""
    leg: str = ""


class Joint(NamedTuple):
    """Two ports that meet, as crossed by a movement from `rear` to `beyond`."""

    rear: Port
    beyond: Port

    @property
    def back(self) -> "Joint":
        return Joint(self.beyond, self.rear)


class Setting(NamedTuple):
    """A point in a position. In a table, no position means held as it lies (`locked`)."""

    point: str
    position: Position | None


@dataclass(frozen=True, slots=True)
class Foul:
    """A vehicle in a section is in the way of movements over this point or crossing (in one position, or any)."""

    over: str
    position: Position | None = None
    unless: tuple[Setting, ...] = ()  # the section's own points, lying so that what is in it stands clear


@dataclass(frozen=True, slots=True)
class Section:
    """A detection section: plain track, or the section of one or more points and crossings."""

    name: str
    length: Fraction | None = None
    speed: Fraction | None = None
    gradient: Fraction | None = None
    fouls: tuple[Foul, ...] = ()
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, slots=True)
class Point:
    """Anything that is thrown. A derailer has legs `a` and `b`; normal is on the rail, reverse lets trains by."""

    name: str
    section: str
    kind: Literal["point", "slip", "derailer"] = "point"
    place: Place = field(default=NOWHERE, compare=False)
    secured: Position | None = None  # out of use, and fastened so


@dataclass(frozen=True, slots=True)
class Crossing:
    name: str
    section: str
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, slots=True, order=True)
class Reach:
    """How far an overlap must go: metres, or a count of sections."""

    amount: Fraction
    unit: Literal["m", "section"]


@dataclass(frozen=True, slots=True)
class Signal:
    """A signal for movements across `joint`. One that `repeats` others is a distant, and stops nothing."""

    name: str
    joint: Joint
    aspects: int = 2
    repeats: tuple[str, ...] = ()
    overlap: Reach | None = None  # replaces the station's `require overlap` at this signal
    sighting: Fraction | None = None  # metres from which a driver can read it
    speed: Fraction | None = None  # the most at which it is approached at stop
    place: Place = field(default=NOWHERE, compare=False)
    reduced: Reach | None = None  # the overlap that is enough for a train that comes under a warning
    warned_speed: Fraction | None = None  # the most at which such a train comes up to it


@dataclass(frozen=True, slots=True)
class LevelCrossing:
    name: str
    section: str
    warning: Fraction | None = None  # seconds that road users are owed before a train arrives
    closing: Fraction | None = None  # seconds from the first warning until it is detected closed
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, slots=True)
class Line:
    """A single line of consecutive plain sections. `up` is first to last; over one section, left to right."""

    name: str
    sections: tuple[str, ...]
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, slots=True)
class Platform:
    """Consecutive plain sections that are one place to stand: a train may stop, turn or be joined anywhere on it."""

    name: str
    sections: tuple[str, ...]
    place: Place = field(default=NOWHERE, compare=False)


# The control table


class Exit(NamedTuple):
    """Where a route ends. An `open` or `buffer` exit with no name is any end of that kind."""

    kind: Literal["signal", "open", "buffer"]
    name: str = ""


@dataclass(frozen=True, slots=True)
class Condition:
    """`clear T5 or P3 reverse`: this entry of that cell is not needed while all those points lie so.

    The entry stands in its cell as well. Of several conditions on one entry, any will do.
    """

    cell: Literal["clear", "flank", "conflicts"]
    name: str  # a section; a flank point or signal; a conflicting route or signal
    unless: tuple[Setting, ...]


@dataclass(frozen=True, slots=True)
class Overlap:
    lock: tuple[str, ...] = ()
    clear: tuple[str, ...] = ()
    points: tuple[Setting, ...] = ()
    timer: Fraction | None = None  # `release after 60 s`
    with_route: bool = False  # `release with route`
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, slots=True)
class Approach:
    """Cancelling is immediate while these sections are clear; with none listed (`approach none`), always."""

    sections: tuple[str, ...] = ()
    timer: Fraction | None = None


@dataclass(frozen=True, slots=True)
class AspectRule:
    """The entry signal shows `aspect` when `signal` shows `shows` or better; with no signal, whenever it clears."""

    aspect: Literal["preliminary", "clear"]
    signal: str | None = None
    shows: Literal["proceed", "preliminary"] = "proceed"


@dataclass(frozen=True, slots=True)
class Route:
    """One row of the control table, exactly as written."""

    name: str
    entry: str
    exit: Exit
    via: tuple[str, ...] = ()
    lock: tuple[str, ...] = ()
    clear: tuple[str, ...] = ()
    points: tuple[Setting, ...] = ()
    conflicts: tuple[str, ...] = ()
    release: Literal["sectional", "complete"] | None = None
    release_after: tuple[tuple[str, str], ...] = ()  # (point, section)
    flank_points: tuple[Setting, ...] = ()
    flank_signals: tuple[str, ...] = ()
    overlaps: tuple[Overlap, ...] = ()
    approach: Approach | None = None
    kind: Literal["main", "shunt", "call-on", "automatic"] = "main"
    two_stage: bool = False
    aspects: tuple[AspectRule, ...] = ()
    directions: tuple[tuple[str, Direction], ...] = ()  # (line, direction)
    close: tuple[str, ...] = ()  # level crossings
    set_when: tuple[str, ...] = ()  # automatic route setting asks for it while one of these sections is occupied
    place: Place = field(default=NOWHERE, compare=False)
    cells: Mapping[str, Place] = field(default_factory=dict, compare=False)  # by the keyword that opens the line
    conditions: tuple[Condition, ...] = ()
    conflicting_signals: tuple[str, ...] = ()  # it conflicts with every route from these
    warning: bool = False  # its last signal clears only for a train that has come up to it, and warns that train
    swing: tuple[str, ...] | None = None  # its overlap may be changed for another, while these sections show clear
    standing: Fraction | None = None  # `free after 30 s`: it is freed once its train has stood on the platform so long

    @property
    def sectional(self) -> bool:
        return self.release == "sectional" or (self.release is None and bool(self.lock))

    @property
    def signals(self) -> tuple[str, ...]:
        """The signals that the route clears, in running order."""
        return (self.entry, *self.via)

    def conditions_on(self, cell: str, name: str) -> tuple[Condition, ...]:
        return tuple(condition for condition in self.conditions if (condition.cell, condition.name) == (cell, name))

    def place_of(self, cell: str) -> Place:
        return self.cells.get(cell, self.place)


# The user's own properties


class Atom(NamedTuple):
    """`section T1 occupied`: a kind, a name and one of that kind's `STATES`."""

    kind: str
    name: str
    state: str


STATES: Mapping[str, tuple[str, ...]] = {
    "section": ("occupied", "clear", "claimed"),
    "signal": ("stop", "proceed", "caution", "preliminary", "clear"),
    "point": ("normal", "reverse", "moving", "locked"),
    "route": ("set", "idle", "entered"),
    "crossing": ("closed", "open"),  # a level crossing
    "line": ("up", "down"),
}


@dataclass(frozen=True, slots=True)
class Formula:
    operator: Literal["and", "or", "not"]
    operands: tuple["Formula | Atom", ...]


@dataclass(frozen=True, slots=True)
class Journey:
    """One train takes these routes, one after the other."""

    routes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class UserProperty:
    name: str
    kind: Literal["never", "possible"]
    body: Formula | Atom | Journey  # only `possible` takes a journey
    place: Place = field(default=NOWHERE, compare=False)


# Trains, for the distance checks


class Band(NamedTuple):
    """A deceleration that applies above a speed. The last band of a brake is above 0."""

    deceleration: Fraction
    above: Fraction = Fraction(0)


@dataclass(frozen=True, slots=True)
class TrainType:
    name: str
    length: Fraction | None = None
    speed: Fraction | None = None
    service: tuple[Band, ...] = ()
    guaranteed: tuple[Band, ...] = ()
    acceleration: Fraction | None = None
    reaction: Fraction | None = None
    delay: Fraction | None = None  # of the signalling system
    cutoff: Fraction | None = None  # until traction is cut
    buildup: Fraction | None = None  # coasting, until the brakes are fully on
    uncertainty: Fraction | None = None  # of its position, in metres
    report: Fraction | None = None  # the oldest that a position report can be
    margin: Fraction | None = None  # metres kept short of a limit of authority
    place: Place = field(default=NOWHERE, compare=False)


# The real logic

RELAY_SUFFIX = ".relay"


@dataclass(frozen=True, slots=True)
class Wire:
    """`input T2_clear = T2 clear`. `state` is the words after the name, in lower case, such as `to normal`."""

    direction: Literal["input", "output"]
    variable: str
    element: str
    state: str
    place: Place = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, slots=True)
class LogicFile:
    file: str  # as written in the station
    source: str  # its text
    path: str = field(default="", compare=False)  # where it was read from


@dataclass(frozen=True, slots=True)
class Logic:
    """A program or relay circuit that stands in for the built-in interlocking. The suffix of `file` gives its kind."""

    file: str  # as written in the station
    source: str  # its text
    wires: tuple[Wire, ...] = ()
    unit: str | None = None  # `logic "plant.xml" unit Junction { ... }`
    path: str = field(default="", compare=False)  # where it was read from
    place: Place = field(default=NOWHERE, compare=False)
    other_files: tuple[LogicFile, ...] = ()
    maker: str = ""  # whose way of running a program is meant; with none, everyone's
    own: tuple[str, ...] = ()  # globals and markers that nothing but the program writes
    is_made: bool = field(default=False, compare=False)  # by a reader, so that there is no such file yet
    fixed: tuple[int, bool] | None = None  # a seeded mistake: the number of a contact or term, and what it is fixed at
    move_by_move: bool = field(default=False, compare=False)  # its circuit is to be followed so, if it is small enough
    # A plant's, as it was made before its switches obeyed a pulse. Certificates of that time are about this.
    earlier: "Logic | None" = field(default=None, compare=False)

    def is_written_at(self, place: Place) -> bool:
        """The user has a file with this place in it."""
        return bool(place.file) and not (self.is_made and place.file == self.path)

    @property
    def files(self) -> tuple[LogicFile, ...]:
        return LogicFile(self.file, self.source, self.path), *self.other_files

    @property
    def whole_source(self) -> str:
        return "\n".join(file.source for file in self.files)

    def renamed(self, name: Callable[[LogicFile], str]) -> "Logic":
        """With its files named otherwise."""
        first, *others = (replace(file, file=name(file)) for file in self.files)
        return replace(self, file=first.file, other_files=tuple(others))


# The station's own plan. Only pictures read it: it is no part of equality, or of what is proved.

Spot = tuple[float, float]  # x runs to the right and y downwards, in any one unit
Drawn = tuple[str, str]  # `point`, `crossing` or `signal`, and a name
Side = Literal["left", "right"]
FARTHEST = 1e9  # that a coordinate can be from zero


@dataclass(frozen=True, slots=True)
class Drawing:
    """Anything may be left out. Coordinates are used if they place every point and crossing.

    A course is the line of a whole run of track, from one point, crossing or end to the next, with both its ends.
    It is filed under any one leg in that run, and goes the way that a train does which leaves by that leg.
    """

    spots: Mapping[Drawn, Spot] = field(default_factory=dict)
    courses: Mapping[Port, tuple[Spot, ...]] = field(default_factory=dict)
    branches: Mapping[Drawn, Side] = field(default_factory=dict)  # of `reverse` seen from the toe, or `b2` from `a1`


@dataclass(frozen=True, slots=True)
class Station:
    """A layout and what controls it. Mappings are by name; the order of `routes` is the order of the table.

    `joints` holds each joint once, as the smaller of its two directions. A table with no layout has none.
    """

    name: str = ""
    joints: frozenset[Joint] = frozenset()
    sections: Mapping[str, Section] = field(default_factory=dict)
    points: Mapping[str, Point] = field(default_factory=dict)
    crossings: Mapping[str, Crossing] = field(default_factory=dict)
    signals: Mapping[str, Signal] = field(default_factory=dict)
    routes: Mapping[str, Route] = field(default_factory=dict)
    level_crossings: Mapping[str, LevelCrossing] = field(default_factory=dict)
    lines: Mapping[str, Line] = field(default_factory=dict)
    couples: tuple[tuple[str, ...], ...] = ()  # no point is in two
    blockable: frozenset[tuple[Literal["point", "signal", "section"], str]] = frozenset()
    overlap: Reach | None = None  # `require overlap`
    flank: bool = False  # `require flank`
    shared_overlaps: bool = False  # `allow shared overlaps`
    faults: frozenset[RightSideFault] = frozenset()  # the kinds of fault that the proof must survive
    injected: frozenset[tuple[WrongSideFault, str]] = frozenset()
    properties: Mapping[str, UserProperty] = field(default_factory=dict)
    trains: Mapping[str, TrainType] = field(default_factory=dict)
    logic: Logic | None = None
    sources: tuple[str, ...] = field(default=(), compare=False)  # every file read, the main one first
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the reader inferred or left out
    not_judged: tuple[NotJudged, ...] = field(default=(), compare=False)  # what the reader could not bring over
    exits: frozenset[DeclaredExit] = frozenset()  # open ends at which, the user says, no train comes in
    drawing: Drawing = field(default_factory=Drawing, compare=False)
    document: str = field(default="", compare=False)  # the number of the document that it stands for
    revision: str = field(default="", compare=False)
    caveats: tuple[str, ...] = field(default=(), compare=False)  # what its author wants every reader of a report told
    platforms: Mapping[str, Platform] = field(default_factory=dict)
    trailing_overlaps: bool = False  # `allow trailing points in overlaps`


def signals_on_sight(station: Station) -> set[str]:
    """The signals that can show that aspect."""
    if station.logic:
        return {wire.element for wire in station.logic.wires if wire.state == "on sight"} & station.signals.keys()
    return {name for route in station.routes.values() if route.kind in ("shunt", "call-on") for name in route.signals}


def signals_with_warning(station: Station) -> set[str]:
    """The signals that can give one. No wire says that a program's signal does."""
    return set() if station.logic else {route.signals[-1] for route in station.routes.values() if route.warning}
