"""Reading a certificate. One that cannot be read is bad input; whether it proves anything is for `checker` to say."""

import json
from dataclasses import replace
from hashlib import sha256
from typing import Any, NamedTuple

from dsl.ilk.writer import write
from dsl.station.model import Drawing, Station
from dsl.text.diagnostics import Diagnostic, InputError, Place

FORMAT = 2  # the one that is written. Each is about the edition of the model that has its number.


class Rejected(Exception):
    """The certificate does not prove the station safe. The message says why."""


class Clauses(NamedTuple):
    """A literal is a number from 1, negative if negated: first the `bits`, then the `gates`, each an `and`."""

    bits: list[str]
    gates: list[list[int]]
    clauses: list[list[int]]


class Certificate(NamedTuple):
    format: int
    station: str  # its fingerprint
    faults: list[str]
    properties: list[str]
    assumptions: list[str]
    k: int
    invariant: Clauses
    facts: Clauses  # of the outline, if there is one
    steps: list[list[list[int]]]  # of the outline: the facts given and shown, from 0, and the bits and gates left free
    witnesses: dict[str, list[list[str]]]  # the events of the start and of each cycle
    passage: list[list[str]]  # likewise, of a run in which a program lets a train pass a signal
    errors: list[dict[str, str]]  # the error findings of the check that made it, for the record
    move_by_move: bool = False  # its relay circuit was followed so, though the circuit does not ask for it


def fingerprint(station: Station) -> str:
    """Of what a station means. Comments, spacing, line ends, its title and the names of its files play no part.

    Nor do its `exit`, `not judged`, `caveat`, `document`, `revision` and `draw` statements, which change what is
    reported and not what is proved.
    """
    logic = station.logic and station.logic.renamed(lambda _: "")
    program = (
        "\n".join(" ".join(line.split()) for line in logic.whole_source.splitlines() if line.strip()) if logic else ""
    )
    meaning = replace(station, name="", logic=logic, exits=frozenset(), not_judged=())
    meaning = replace(meaning, caveats=(), document="", revision="", drawing=Drawing())
    return sha256((write(meaning) + program).encode()).hexdigest()


def read_certificate(text: str, file: str) -> Certificate:
    def damaged(message: str, place: Place | None = None) -> InputError:
        return InputError(
            Diagnostic("damaged-certificate", f"this certificate is damaged: {message}", place or Place(file))
        )

    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise damaged(error.msg, Place(file, error.lineno, error.colno)) from None
    except (RecursionError, ValueError):
        raise damaged("it is nested too deeply, or has an enormous number") from None

    def field(path: str, *shape: type) -> Any:
        value = document
        for key in path.split("."):
            value = value.get(key) if isinstance(value, dict) else None
        if not _has_shape(value, shape):
            raise damaged(f"`{path}` is missing, or of the wrong kind")
        return value

    def clauses(key: str) -> Clauses:
        bits, gates = field(f"{key}.bits", list, str), field(f"{key}.gates", list, list, int)
        found = Clauses(bits, gates, field(f"{key}.clauses", list, list, int))
        for index, literals in enumerate((*gates, *found.clauses)):
            if not all(0 < abs(n) <= len(bits) + min(index, len(gates)) for n in literals):
                raise damaged(f"the {key} uses a number that is no bit and no earlier gate")
        return found

    version = field("format", int)
    if version not in range(1, FORMAT + 1):
        message = f"this certificate has format {version}, and this version reads 1 to {FORMAT}"
        raise InputError(Diagnostic("certificate-format", message, Place(file), "use a later Routeproof"))
    outlined = "outline" in document
    certificate = Certificate(
        version,
        field("station.sha256", str),
        field("options.faults", list, str),
        field("properties", list, str),
        field("assumptions", list, str),
        field("k", int),
        clauses("invariant"),
        clauses("outline") if outlined else Clauses([], [], []),
        field("outline.steps", list, list, list, int) if outlined else [],
        field("witnesses", dict, list, list, str),
        field("passage", list, list, str) if version > 1 else [],
        field("errors", list, dict, str) if version > 1 else [],
        "move_by_move" in field("options", dict) and field("options.move_by_move", bool),
    )
    bits, gates, facts = len(certificate.facts.bits), len(certificate.facts.gates), len(certificate.facts.clauses)
    allowed = range(facts), range(facts), range(1, bits + gates + 1)
    for step in certificate.steps:
        if len(step) != 3 or not all(n in within for part, within in zip(step, allowed, strict=True) for n in part):
            raise damaged("a step of the outline names a fact or a gate that is not there")
    return certificate


def _has_shape(value: Any, shape: tuple[type, ...]) -> bool:
    if shape[0] not in (type(value),):  # Exactly, since true and false would pass for numbers.
        return False
    return not shape[1:] or all(_has_shape(item, shape[1:]) for item in (value.values() if shape[0] is dict else value))
