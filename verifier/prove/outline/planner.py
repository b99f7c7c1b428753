"""Whether a station gets an outline; and if so its claims, and the order of its facts."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from verifier.model.encode import Encoding
from verifier.model.encode.table import Table
from verifier.prove.claims import Claims
from verifier.prove.induction.outlined.follower import Plan, Planner
from verifier.prove.lemmas.guess import Guess, Guesses
from verifier.prove.lemmas.order import is_dense
from verifier.prove.lemmas.table.owners import Owners
from verifier.prove.outline import track
from verifier.prove.outline.facts import Facts
from verifier.prove.outline.landmarks import landmarks
from verifier.prove.outline.routes.conflicts import Conflicts
from verifier.prove.outline.routes.flanks import Flanks
from verifier.prove.outline.routes.groups import Summary
from verifier.prove.outline.routes.interface import Interface
from verifier.prove.outline.routes.overlaps import Overlaps
from verifier.prove.outline.routes.summaries import Summaries
from verifier.prove.outline.steps import Steps
from verifier.prove.outline.subjects import Subject, kind_of, subjects
from verifier.system.graph import Clause, Lemma
from verifier.system.outline import Outline, Step

# Families of lemmas that the outline cannot show, and that its watches make up for in most tables.
IN_RESERVE = ("flank_signals_exclude", "conditional_conflicts", "flank_points_at_rest", "flanks_rest_on_held_points")


def planner_for(encoding: Encoding) -> Planner | None:
    """None for a station that falls into slices as it is, or whose table the outline would say little of."""
    table = encoding.control
    if not isinstance(table, Table) or not is_dense(table):
        return None
    return Planner(partial(_plan, encoding, table), partial(landmarks, encoding.system, table))


def _plan(encoding: Encoding, table: Table, claims: Claims, candidates: Sequence[Lemma]) -> Plan:
    routes = Interface(encoding.system, Owners(table, encoding.detection))
    summaries = Summaries(routes)
    lemmas = [lemma for lemma in candidates if lemma.family not in IN_RESERVE]
    lemmas += _lemmas("summary", summaries.invariants)
    claims.add(lemma.clause for lemma in lemmas)
    essential = len(summaries.invariants)  # The overlaps add theirs.
    flanks = Flanks(Conflicts(routes), Overlaps(summaries))
    more = [*_lemmas("summary", summaries.invariants[essential:]), *_lemmas("watches", flanks.invariants)]
    optional = claims.add(lemma.clause for lemma in more)
    about = subjects(routes.layout, claims, [*lemmas, *more])
    facts = Facts(claims, about)
    for lemma in (lemma for lemma in lemmas if lemma.family == "held_points"):
        facts.known["held", "point", lemma.subject] += facts.of_claim(lemma.clause)
    _number(facts, summaries, flanks)
    steps, stages = list[Step](), []
    for stage in Steps(facts, flanks).stages():
        first = len(steps)
        steps += (step for step in stage if step.shown)
        stages.append(range(first, len(steps)))
    reserve = partial(_reserve, [lemma for lemma in candidates if lemma.family in IN_RESERVE], about)
    return Plan(Outline(facts.clauses, steps), stages, facts.held, facts.kept, set(optional), reserve)


def _reserve(lemmas: Sequence[Lemma], about: Mapping[int, list[Subject]], failing: Iterable[int]) -> list[Clause]:
    """Those about one flank help only that one."""
    flanks = {subject.name for claim in failing for subject in about.get(claim, ()) if subject.kind == "flank"}
    return [lemma.clause for lemma in lemmas if kind_of(lemma) != "flank" or lemma.subject in flanks]


def _lemmas(family: str, guesses: Iterable[tuple[str, Guess]]) -> list[Lemma]:
    return [Lemma(family, subject, tuple(formula.literal for formula in guess)) for subject, guess in guesses]


def _number(facts: Facts, summaries: Summaries, flanks: Flanks) -> None:
    """In an order in which each fact can follow from those before."""

    def cases(file: str, at: Mapping[str, Summary]) -> None:
        for section, summary in at.items():
            for route, clauses in summary.cases.items():
                facts.known[file, section] += facts.add(("route", route), clauses)

    def wholes(file: str, at: Mapping[str, Summary]) -> None:
        for section, summary in at.items():
            facts.add((file, section), summary.wholes)

    def on_the_track(guesses: Guesses) -> None:
        for section, guess in guesses:
            facts.add(("track", section), [tuple(formula.literal for formula in guess)])

    routes, conflicts = summaries.routes, {"": flanks.conflicts.summary}
    facts.keep("route", "route")
    cases("cases", summaries.at)
    cases("conflict cases", conflicts)
    cases("watch cases", flanks.at)
    wholes("all conflicts", conflicts)
    facts.keep("conflicts", "conflicts")
    facts.keep("holders", "sum")
    wholes("sum", summaries.at)
    facts.keep("points", "points")
    wholes("watch", flanks.at)
    on_the_track(track.claims_after_the_move(routes))
    facts.keep("section", "track", on_move=True)
    on_the_track(track.claims_after_the_cycle(routes))
    facts.keep("section", "track")
    on_the_track(track.claims_of_heads(routes))
    facts.keep("overlap", "track")
    facts.keep("flank", "flank")
