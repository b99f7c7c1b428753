"""A root file with all that it includes: macros expanded, and every form accounted for."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from dsl.logic.relays.circuit import CLOSED, MOST_CONTACTS, OPEN, Contact, Network, inverse, parallel, series
from dsl.text import limits
from dsl.text.account import Item
from dsl.text.decoding import decode, read_bytes
from dsl.text.diagnostics import Place, did_you_mean
from routeproof.formats.nxsys.lisp import Form, parse, parts_of, refusal

MOST_EXPANDED = 400_000  # forms that macros and includes may make, all told
MOST_DEPTH = 45  # of forms within forms, once macros and labels are written out


class Coil(NamedTuple):
    feed: Network
    place: Place
    seconds: int | None = None  # of a timer


class _Label(NamedTuple):
    network: Network
    contacts: int
    depth: int


@dataclass
class Source:
    title: str = ""
    coils: dict[str, Coil] = field(default_factory=dict)
    layout: list[Form] = field(default_factory=list)  # the items of the LAYOUT forms
    menu_buttons: set[str] = field(default_factory=set)
    tristate: set[int] = field(default_factory=set)  # the traffic levers that spring back to the middle
    redefined: list[str] = field(default_factory=list)
    overfed: dict[str, Place] = field(default_factory=dict)  # macros that are given more arguments than they take
    unread: list[Item] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)  # by file
    notes: list[str] = field(default_factory=list)


class Loader:
    def __init__(self) -> None:
        self.source = Source()
        self._macros: dict[str, tuple[int, Form]] = {}
        self._labels: dict[str, _Label] = {}
        self._files = self._expanded = self._contacts = self._deepest = 0
        self._tristate = False

    def load(self, path: Path, chain: tuple[str, ...] = ()) -> None:
        text = self.source.texts[str(path)] = _text_of(path, self.source.notes)
        self._spend(len(text) // 20, Place(str(path)))
        for form in parse(text, str(path)):
            self._top_level(form, (*chain, os.path.realpath(path)), path, 0)

    def _spend(self, forms: int, place: Place) -> None:
        self._expanded += forms
        if self._expanded > MOST_EXPANDED:
            raise refusal(
                place, f"macros and includes make more than the limit of {MOST_EXPANDED:,} forms", code="limit"
            )

    def _top_level(self, form: Form, chain: tuple[str, ...], path: Path, depth: int) -> None:
        _within_depth(depth, form.place)
        inner: tuple[Form, ...] = ()
        if form.head in self._macros:
            inner = (self._expansion(form),)
        elif form.head == "FORMS":
            inner = form.items[1:]
        elif form.head == "EVAL-WHEN":
            inner = form.items[2:] if "EVAL" in (tag.text for tag in form.at(1, "its tags").items) else ()
        elif form.head == "INCLUDE":
            self._include(form.at(1, "a file's name"), chain, path)
        else:
            self._definition(form)
        for item in inner:
            self._top_level(item, chain, path, depth + 1)

    def _definition(self, form: Form) -> None:
        if form.head == "DEFRMACRO":
            self._define_macro(form)
        elif form.head == "RELAY":
            self._define(form, form.items[2:])
        elif form.head == "TIMER":
            self._define(form, form.items[3:], form.at(2, "its seconds").number)
        elif form.head == "MENU":
            self._menu(form)
        elif form.head == "LAYOUT":
            self.source.layout += form.items[1:]
            levers = (item for item in form.items[1:] if self._tristate and item.head == "TRAFFICLEVER")
            self.source.tristate.update(lever.at(2, "a number").number for lever in levers)
        elif form.head == "ROUTE":
            self.source.title = form.at(1, "a title").text
            # As in the simulator, its value is not looked at.
            self._tristate = any(key.text == ":TRAFFIC-LEVERS-TRISTATE" for key in form.items[5:-1:2])
        elif form.head:
            self.source.unread.append(Item(form.head, form.place))
        else:
            raise refusal(form.place, "a list that starts with a word is wanted here, such as (RELAY 4H ...)")

    def _include(self, name: Form, chain: tuple[str, ...], path: Path) -> None:
        if name.kind != "string" or "\0" in name.text:
            raise refusal(name.place, "a file's name is wanted here, in quotes")
        file, self._files = _in_any_case(path.parent / name.text), self._files + 1
        if not os.path.isfile(file):
            raise refusal(name.place, f"there is no file {name.text[:200]} to include", code="missing-file")
        if os.path.realpath(file) in chain:
            raise refusal(name.place, f"the includes go round in a circle, back to {file.name}", code="include-cycle")
        if len(chain) >= limits.INCLUDE_DEPTH or self._files >= limits.FILES:
            message = f"includes are limited to {limits.FILES} files, and a depth of {limits.INCLUDE_DEPTH}"
            raise refusal(name.place, message, code="limit")
        self.load(file, chain)

    # Macros

    def _define_macro(self, form: Form) -> None:
        """As in the simulator, the first of a name stands."""
        name, count, template = form.at(1, "a name"), form.at(2, "a count").number, form.at(3, "a template")
        if name.kind != "symbol" or name.text in ("AND", "OR", "NOT", "LABEL") or not 1 <= count <= 9:
            raise refusal(form.place, "a macro has a name of its own, and from 1 to 9 arguments")
        self.source.unread += [Item("DEFRMACRO/a second template", extra.place) for extra in form.items[4:]]
        self._macros.setdefault(name.text, (count, template))

    def _expansion(self, call: Form) -> Form:
        count, template = self._macros[call.head]
        if len(call.items) - 1 < count:
            raise refusal(call.place, f"macro {call.head} takes {count} arguments, and is given {len(call.items) - 1}")
        if len(call.items) - 1 > count:
            self.source.overfed.setdefault(call.head, call.place)
        return self._filled(template, call._replace(items=call.items[: count + 1]))

    def _filled(self, template: Form, call: Form) -> Form:
        """What a macro makes is placed at its call, since that says which relay is meant."""
        self._spend(1, call.place)

        def argument(number: int) -> Form:
            if not 1 <= number < len(call.items):
                raise refusal(template.place, f"macro {call.head} has no argument {number}")
            return call.items[number]

        if template.head == "ARG":
            return argument(template.at(1, "a number").number)
        if template.kind == "relay" and parts_of(template.text)[0]:
            number, letters = parts_of(template.text)
            given = argument(number)
            actual = parts_of(given.text)[0] if given.kind == "relay" else given.number
            if actual < 0:
                raise refusal(given.place, "a relay's number is not negative")
            return Form("relay", f"{actual}{letters}", given.place)
        return Form(template.kind, template.text, call.place, tuple(self._filled(i, call) for i in template.items))

    # Relays

    def _define(self, form: Form, terms: tuple[Form, ...], seconds: int | None = None) -> None:
        """As in the simulator, the last of a name stands."""
        name = form.at(1, "a name")
        if name.kind != "relay":
            raise refusal(name.place, "a relay's name is wanted here: digits and then letters, such as 17NWK")
        if seconds is not None and not 0 <= seconds < 10**6:
            raise refusal(form.place, "a timer runs for between 0 and a million seconds")
        self._no_second_coil(name, is_timer=seconds is not None)
        self.source.redefined += [name.text] * (name.text in self.source.coils)
        self.source.coils[name.text] = Coil(self._series(terms, 0), form.place, seconds)

    def _no_second_coil(self, name: Form, *, is_timer: bool) -> None:
        """In the simulator, timer 4U has a coil 4UZ. It goes on working 4U, whatever else is defined by that name."""
        coils, timer = self.source.coils, self.source.coils.get(name.text.removesuffix("Z"))
        if name.text in coils and (coils[name.text].seconds is not None) != is_timer:
            message = f"{name.text} is defined both as a relay and as a timer, and in the simulator both would work it"
            raise refusal(name.place, message, f"see also {coils[name.text].place}", "ambiguous")
        if is_timer and f"{name.text}Z" in coils:
            message = f"{name.text}Z is defined already, and in the simulator that is the coil of timer {name.text}"
            raise refusal(name.place, message, "rename one of them", "ambiguous")
        if name.text.endswith("Z") and timer and timer.seconds is not None:
            message = f"in the simulator, {name.text} is the coil of timer {name.text[:-1]}"
            raise refusal(name.place, message, "define the timer again, or rename this", "ambiguous")

    def _menu(self, form: Form) -> None:
        """A relay that puts up some buttons."""
        self._define(form, (form.at(2, "its contacts"),))
        for entry in form.at(5, "its buttons").items:
            self.source.menu_buttons.add(entry.at(1, "a button").text)
        self.source.menu_buttons.add(f"{parts_of(form.items[1].text)[0]}MNZ")

    def _series(self, terms: tuple[Form, ...], depth: int) -> Network:
        return series(*(self._network(term, depth + 1) for term in terms))

    def _count(self, contacts: int, depth: int, place: Place) -> None:
        _within_depth(depth, place)
        self._contacts, self._deepest = self._contacts + contacts, max(self._deepest, depth)
        if self._contacts > MOST_CONTACTS // 2:
            message = f"with labels written out, there are more than the limit of {MOST_CONTACTS // 2:,} contacts"
            raise refusal(place, message, code="limit")

    def _network(self, form: Form, depth: int) -> Network:
        self._count(form.head not in ("AND", "OR", "NOT") or not form.items[1:], depth, form.place)
        if form.kind == "relay":
            return Contact(form.text, True, form.place)
        if form.kind in ("symbol", "number") and form.text in ("T", "1", "NIL", "0"):
            return CLOSED if form.text in ("T", "1") else OPEN
        if form.kind == "symbol":
            return self._label(form, depth)
        if form.head == "AND":
            return self._series(form.items[1:], depth)
        if form.head == "OR":
            return parallel(*(self._network(term, depth + 1) for term in form.items[1:]))
        if form.head == "NOT" and len(form.items) == 2:
            return inverse(self._network(form.items[1], depth + 1))
        if form.head == "LABEL":
            return self._define_label(form, depth)
        if form.head in self._macros:
            return self._network(self._expansion(form), depth + 1)
        hint = did_you_mean(form.head, self._macros) if form.head else ""
        raise refusal(form.place, "a contact, a label, a macro or an AND, OR, NOT or LABEL is wanted here", hint)

    def _define_label(self, form: Form, depth: int) -> Network:
        name = form.at(1, "a name")
        if name.kind != "symbol" or name.text in self._labels:
            raise refusal(name.place, "a label needs a name that starts with a letter, and that no other has")
        form.at(2, "its contacts")
        before, deepest, self._deepest = self._contacts, self._deepest, depth
        network = self._series(form.items[2:], depth)
        self._labels[name.text] = _Label(network, self._contacts - before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest)
        return network

    def _label(self, name: Form, depth: int) -> Network:
        if name.text not in self._labels:
            hint = did_you_mean(name.text, self._labels)
            raise refusal(name.place, f"there is no label {name.text} before here", hint, "undefined")
        label = self._labels[name.text]
        self._count(label.contacts, depth + label.depth, name.place)
        return label.network


def _text_of(path: Path, notes: list[str]) -> str:
    """The layout editor has been known to leave stray bytes where the name of a font should be."""
    data = re.sub(rb'(\bFACE\s+")(?![ -!#-~]{0,64}")[^"\n]{0,64}"', rb'\1"', read_bytes(path))
    return decode(data, str(path), notes)


def _within_depth(depth: int, place: Place) -> None:
    if depth > MOST_DEPTH:
        message = f"with macros and labels written out, this is nested more than the limit of {MOST_DEPTH} deep"
        raise refusal(place, message, "a macro may not call itself", "limit")


def _in_any_case(file: Path) -> Path:
    """The simulator runs where the letter case of a file's name does not matter."""
    if os.path.exists(file) or not os.path.isdir(file.parent):
        return file
    alike = [other for other in file.parent.iterdir() if other.name.casefold() == file.name.casefold()]
    return alike[0] if len(alike) == 1 else file
