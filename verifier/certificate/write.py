"""A proof as a certificate, and as obligations in SMT-LIB for anybody's solver."""

import json
from collections.abc import Mapping, Sequence
from importlib.metadata import version

from dsl.station.model import Station
from verifier.certificate.format import FORMAT, fingerprint
from verifier.export.smtlib import clause, comment, definitions, joined, term
from verifier.model.events import Scenario
from verifier.results import Proof, Result
from verifier.system.cones import cone
from verifier.system.graph import FALSE, Clause, System
from verifier.system.outline import Outline, reach
from verifier.version import VERSION


def certificate_text(
    station: Station, faults: Sequence[str], result: Result, proof: Proof, inputs: Mapping[str, str], created: str
) -> str:
    """`station` is as it was read, before `faults` were added. `inputs` has the hash of each file."""
    stories = {item.name: item.story.scenario for item in result.properties if item.story}
    closely = {"move_by_move": True} if result.station.logic and result.station.logic.move_by_move else {}
    head = {
        "format": FORMAT,
        "created": created,
        "product": {"name": "Routeproof", "version": VERSION},
        "solvers": {"python-sat": version("python-sat")},
        "station": {"name": station.name, "sha256": fingerprint(station)},
        "inputs": dict(inputs),
        "options": {"engine": "auto", "faults": list(faults), **closely},
        "properties": [item.name for item in result.properties],
        "assumptions": [assumption.code for assumption in result.assumptions],
        "not_judged": [entry.code for entry in result.not_judged],
        "errors": [{"code": f.code, "message": f.message} for f in result.findings if f.severity == "error"],
        "k": proof.k,
        "witnesses": {name: _events(scenario) for name, scenario in stories.items()},
        "passage": _events(result.passage) if result.passage else [],
    }
    tables = {"invariant": _Numbering(proof.system, proof.invariant).table}
    if proof.outline:
        tables["outline"] = _outline(proof.system, proof.outline)
    fields = [f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in head.items()]
    return "{\n" + ",\n".join([*fields, *(_in_rows(key, table) for key, table in tables.items())]) + "\n}\n"


class _Numbering:
    """Bits and then gates, from 1. The constant false is the negation of a gate with no terms."""

    def __init__(self, system: System, clauses: Sequence[Clause]) -> None:
        clauses = [tuple(literal for literal in literals if literal != FALSE) for literals in clauses]
        nodes = sorted(cone(system, (literal for literals in clauses for literal in literals)))
        bits, gates = [n for n in nodes if n in system.names], [n for n in nodes if n not in system.names]
        self.number = {node: index if node else -index for index, node in enumerate(bits + gates, 1)}
        self.table: dict[str, Sequence[object]] = {
            "bits": [system.names[node] for node in bits],
            "gates": [self._numbers(system.gates[node]) for node in gates],
            "clauses": list(map(self._numbers, clauses)),
        }

    def _numbers(self, literals: Clause) -> list[int]:
        return [-self.number[literal >> 1] if literal & 1 else self.number[literal >> 1] for literal in literals]


def _outline(system: System, outline: Outline) -> dict[str, Sequence[object]]:
    numbering, steps = _Numbering(system, outline.facts), []
    for given, shown, free in outline.steps:
        _, leaves = reach(system, (outline.facts[number] for number in (*given, *shown)), free)
        steps.append([given, shown, sorted(numbering.number[node] for node in leaves if system.gates[node])])
    return numbering.table | {"steps": steps}


def _in_rows(key: str, table: Mapping[str, Sequence[object]]) -> str:
    row = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    lists = [f'  "{name}": [\n' + ",\n".join(map(row, items)) + "\n  ]" for name, items in table.items()]
    return f' "{key}": {{\n' + ",\n".join(lists) + "\n }"


def _events(run: Scenario) -> list[list[str]]:
    return [sorted(map(str, events)) for events in (run.start, *run.steps)]


def obligations(proof: Proof, title: str) -> dict[str, str]:
    """Three files, each of which must be `unsat`."""
    system, invariant = proof.system, proof.clauses
    after = [tuple(map(system.prime, literals)) for literals in invariant]
    on_move: list[Clause] = [(goal.holds,) for goal in system.goals if goal.on_move]

    def file(question: str, assumed: Sequence[Clause], shown: Sequence[Clause], *, initial: bool = False) -> str:
        nodes = cone(system, (literal for literals in (*assumed, *shown) for literal in literals))
        values = {node: term(system.initial[node]) for node in nodes & system.next.keys()} if initial else {}
        cone(system, [system.initial[node] for node in values], nodes)
        lines = [comment(f"{title}: can {question}?"), "(set-logic QF_UF)", "(set-info :status unsat)"]
        lines += definitions(system, nodes, "n", values.get)
        lines += [f"(assert {clause(literals)})" for literals in assumed]
        return "\n".join([*lines, f"(assert (not {joined('and', list(map(clause, shown)))}))", "(check-sat)", ""])

    return {
        "initiation": file(
            "the invariant, which includes the properties of states, be false at the start", (), invariant, initial=True
        ),
        "consecution": file("a step lead out of the invariant", invariant, after),
        "safety": file("a step from inside the invariant break a property of moves", invariant, on_move),
    }
