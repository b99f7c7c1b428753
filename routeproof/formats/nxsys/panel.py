"""The LAYOUT form: track as the panel draws it, with its signals and controls."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from dsl.text.account import Item
from dsl.text.diagnostics import Place
from routeproof.formats.nxsys.lisp import Form, refusal

LEGS = {"STEM": "toe", "NORMAL": "normal", "REVERSE": "reverse"}
_DIRECTIONS = {"R": (1, 0), "L": (-1, 0), "B": (0, 1), "T": (0, -1)}  # y grows downwards


@dataclass(eq=False)
class Node:
    """A joint, a bend, or one end of a switch, which then has a `name` such as 5A."""

    at: tuple[int, int]
    place: Place
    switch: int = 0
    name: str = ""
    segments: dict[str, "Segment"] = field(default_factory=dict)  # by leg; or as `in` and `out` along its path


@dataclass(eq=False)
class Segment:
    ends: tuple[tuple[Node, str], tuple[Node, str]]
    circuit: int  # zero if it has no track circuit

    def far_from(self, end: tuple[Node, str]) -> tuple[Node, str]:
        return self.ends[self.ends[0] == end]


class Mast(NamedTuple):
    """A signal, for moves from a joint into the segment on one side of it."""

    joint: Node
    side: str
    lever: int  # zero if it is automatic
    number: int  # that its relays bear
    heads: tuple[str, ...]
    has_stop: bool
    place: Place

    @property
    def is_dwarf(self) -> bool:
        """One head, with only yellow and red lamps. Its yellow says to go on, ready to stop short of anything."""
        return len(self.heads) == 1 and set(self.heads[0]) == {"Y", "R"}


class Panel:
    def __init__(self, items: Iterable[Form]) -> None:
        self.segments: list[Segment] = []
        self.switches: dict[str, Node] = {}
        self.masts: list[Mast] = []
        self.controls: set[str] = set()  # the relays that exit lights and panel switches work
        self.traffic_levers: list[int] = []
        self.unread: list[Item] = []
        self._joints: dict[int, Node] = {}
        for form in items:
            self._item(form)
        for name, node in self.switches.items():
            for leg in sorted(LEGS.keys() - {word for word, leg in LEGS.items() if leg in node.segments}):
                raise refusal(node.place, f"no path joins the {leg} leg of switch {name}", code="unjoined")

    def _item(self, form: Form) -> None:
        if form.head == "PATH":
            self._path(form)
        elif form.head == "SIGNAL":
            self._signal(form)
        elif form.head == "EXITLIGHT":
            self.controls.add(f"{form.at(1, 'a number').number}XPB")
        elif form.head == "TRAFFICLEVER":
            self.traffic_levers.append(form.at(2, "a number").number)
        elif form.head == "PANELSWITCH":
            self.controls.add(f"{form.at(2, 'a number').number}{form.at(7, 'the letters of its relay').text.upper()}")
        else:
            self.unread.append(Item(f"LAYOUT/{form.head or 'an item with no name'}", form.place))

    def _path(self, path: Form) -> None:
        last: tuple[Node, str] | None = None
        circuit = 0
        for form in path.items[1:]:
            if form.head == "TC":
                circuit = form.at(1, "a number").number
                if circuit < 0 or form.items[2:]:
                    raise refusal(form.place, "a track circuit has one number, which is not negative")
                continue
            node, leg = self._node(form, last[0].at[1] if last else 0)
            if last:
                self._join(last, (node, leg or "in"), circuit, form.place)
                leg = leg and ("normal" if leg == "toe" else "toe")  # A path goes straight on through a switch.
            last = node, leg or "out"

    def _join(self, start: tuple[Node, str], end: tuple[Node, str], circuit: int, place: Place) -> None:
        self.segments.append(segment := Segment((start, end), circuit))
        for node, leg in segment.ends:
            if leg in node.segments:
                raise refusal(place, f"a leg of switch {node.name} is joined twice", code="twice-joined")
            node.segments[leg] = segment

    def _node(self, form: Form, y: int) -> tuple[Node, str]:
        """With the leg by which the path meets it, if it is a switch. Where `y` is left out it is that of the last."""
        if form.head == "SWITCH":
            return self._switch(form, y)
        if form.head == "IJ":
            node = Node(self._position(form, 2, y), form.place)
            self._joints.setdefault(form.at(1, "a number").number, node)
            return node, ""
        if form.head:
            raise refusal(form.place, f"`{form.head}` is not understood in a PATH", code="unsupported")
        return Node(self._position(form, 0, y) if form.kind == "list" else (form.number, y), form.place), ""

    def _position(self, form: Form, first: int, y: int) -> tuple[int, int]:
        self.unread += [Item(f"PATH/{form.head}/{extra.text}", extra.place) for extra in form.items[first + 2 :]]
        return form.at(first, "its position").number, form.items[first + 1].number if form.items[first + 1 :] else y

    def _switch(self, form: Form, y: int) -> tuple[Node, str]:
        leg, number, end = form.at(1, "a leg").text, form.at(2, "a number").number, form.at(3, "A, B or 0").text
        if leg not in LEGS or end not in ("A", "B", "0") or number <= 0:
            raise refusal(form.place, "a switch is written (SWITCH STEM 5 A x y), with STEM, NORMAL or REVERSE")
        name = f"{number}{end.strip('0')}"
        if name not in self.switches:
            self.switches[name] = Node(self._position(form, 4, y), form.place, number, name)
        return self.switches[name], LEGS[leg]

    def _signal(self, form: Form) -> None:
        joint, rest = form.at(1, "its joint").number, list(form.items[2:])
        lever = rest.pop(0).number if rest and rest[0].kind == "number" else 0
        facing = rest.pop(0).text if rest and rest[0].kind == "symbol" else ""
        if not rest or not rest[0].items or lever < 0:
            raise refusal(form.place, "a signal is written (SIGNAL joint lever R (GYR ...)), with its heads in a list")
        if joint not in self._joints:
            raise refusal(form.place, f"there is no joint {joint} before here", code="undefined")
        heads, plate, has_stop = tuple(head.text for head in rest.pop(0).items), joint, True
        while rest:
            word = rest.pop(0)
            if word.text in ("ID", "PLATENO") and rest:
                plate = rest.pop(0).number or joint
            elif word.text == "NOSTOP":
                has_stop = False
            else:
                self.unread.append(Item(f"SIGNAL/{word.text or word.head}", word.place))
        if plate < 0:
            raise refusal(form.place, "a signal's number is not negative")
        node = self._joints[joint]
        self.masts.append(
            Mast(node, _side(node, facing, form.place), lever, lever or plate, heads, has_stop, form.place)
        )


def _side(joint: Node, facing: str, place: Place) -> str:
    """The first segment that leads right, left, to the bottom or to the top. At an end there is no choice."""
    dx, dy = _DIRECTIONS.get(facing, (0, 0))
    for side, segment in joint.segments.items():
        far, _ = segment.far_from((joint, side))
        if len(joint.segments) == 1 or (far.at[0] - joint.at[0]) * dx + (far.at[1] - joint.at[1]) * dy > 0:
            return side
    raise refusal(place, "no track leads from this signal's joint the way that it faces", "give it L, R, T or B")
