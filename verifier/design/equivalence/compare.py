"""From two programs to a verdict."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from dsl.logic.program import Program
from dsl.logic.read.relay import program_of
from dsl.logic.relays.circuit import FEW_IF_SOME_WAIT
from dsl.text.diagnostics import Diagnostic, InputError
from dsl.text.not_judged import NotJudged
from verifier.design.equivalence.matching import Matching, match
from verifier.design.equivalence.miter import miter
from verifier.design.equivalence.outside import prepared, retains
from verifier.design.equivalence.story import story_of
from verifier.errors import InternalError
from verifier.options import Options
from verifier.prove import Proved, Refuted, decide
from verifier.prove.engines.mining import mine
from verifier.prove.solvers.meter import Meter
from verifier.results import Story
from verifier.system.graph import Lemma

Verdict = Literal["equivalent", "different", "unknown"]


class Comparison(NamedTuple):
    verdict: Verdict
    notes: list[str]
    story: Story | None
    compared: dict[str, str]  # the outputs, by their old and new names
    differences: list[str]  # those that the declarations show, with no run
    not_judged: list[NotJudged]


def compare(old: Program, new: Program, mapping: Mapping[str, str], options: Options) -> Comparison:
    # If neither retains anything, a restart only brings both back to where they began.
    restarts = retains(old) or retains(new)
    old, new = (_comparable(program, restarts=restarts) for program in (old, new))
    ours, theirs = prepared(old, restarts=restarts), prepared(new, restarts=restarts)
    matching = match(ours, theirs, mapping)
    verdict, remarks, story = _run(ours, theirs, matching, options)
    return Comparison(
        "different" if matching.differences else verdict,
        [*matching.notes, *remarks],
        story,
        matching.outputs,
        matching.differences,
        matching.not_judged,
    )


def _comparable(program: Program, *, restarts: bool) -> Program:
    circuit = program.circuit
    if circuit is None or program.written_out or not (restarts or circuit.as_written):
        return program
    if circuit.as_written:
        problem = "acts in the order written, and so has no one behaviour to compare"
    elif len(circuit.relays) > FEW_IF_SOME_WAIT:
        problem = (
            f"has more than {FEW_IF_SOME_WAIT} relays, and cannot be compared with a program that retains something"
        )
    else:
        return program_of(circuit, program.name, move_by_move=True)
    raise InputError(Diagnostic("unsupported", f"{program.name} {problem}"))


def _closely(program: Program) -> Program:
    if program.circuit and program.bears_a_closer_look:
        return program_of(program.circuit, program.name, move_by_move=True)
    return program


def _run(old: Program, new: Program, matching: Matching, options: Options) -> tuple[Verdict, list[str], Story | None]:
    meter = Meter(options.timeout)
    system, memory = miter(old, new, matching)
    guesses = mine(system, memory, all_pairs=len(memory) < 150)
    outcome = decide(system, (Lemma(family, "", clause) for family, clause in guesses), options, guessed=True)
    if isinstance(outcome, Proved):
        return "equivalent", [], None
    if not isinstance(outcome, Refuted):
        return "unknown", [outcome.reason], None
    shortest = decide(system, (), replace(options, engine="bmc", depth=len(outcome.trace.steps)))
    remarks = [] if isinstance(shortest, Refuted) else ["there may be a shorter sequence: the time ran out"]
    trace = shortest.trace if isinstance(shortest, Refuted) else outcome.trace
    varying = [timer.elapsed for program in (old, new) for timer in program.timers.values() if timer.preset is None]
    if any(name.endswith(tuple(varying)) for step in trace.steps for name in step):
        return "unknown", [*remarks, "they differ only if such a timer runs out at the right moment"], None
    if story := story_of(old, new, matching, trace):
        return "different", remarks, story
    if all(program.written_out or not program.circuit for program in (old, new)):
        raise InternalError("the interpreter does not confirm a difference that the prover found")
    if old.bears_a_closer_look or new.bears_a_closer_look:
        return _run(_closely(old), _closely(new), matching, replace(options, timeout=meter.remaining()))
    return "unknown", [*remarks, "some relays may race, though no order was found in which they do"], None
