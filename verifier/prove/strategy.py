"""Which engine does what, and when. Nothing here can make a verdict wrong: it only proposes lemmas and runs."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial

from verifier.errors import InternalError
from verifier.options import Options
from verifier.processes import Workers
from verifier.processes.alarm import OutOfTime, interrupted_after
from verifier.prove.claims import Claims
from verifier.prove.engines.bmc import Bmc, LocalSearch, glance
from verifier.prove.engines.kind import k_induction
from verifier.prove.engines.pdr import Pdr
from verifier.prove.induction.batches import Batcher
from verifier.prove.induction.ledger import Ledger
from verifier.prove.induction.outlined.follower import Planner
from verifier.prove.outcomes import NO_WORK, Outcome, Proved, Refuted, Undecided
from verifier.prove.searches import Found, Searches
from verifier.prove.solvers.meter import OUT_OF_TIME, LimitReached, Meter
from verifier.prove.solvers.replay import confirm
from verifier.system.graph import Clause, Goal, Lemma, System, Trace

Terms = Callable[[], Iterable[int]]  # literals that read only latches, and are worth making guesses of

DEPTH = 20  # for `bmc` and `kind`, unless the user gives one
GLANCE = 60_000  # work for a first look near a failure
HEAD_START = 8  # turns of the search before more is guessed. Most goals that fail by then are false.
MENDINGS = 12  # rounds, each of which may drop lemmas that others rested on
ROUNDS = 4  # of dropping failed lemmas unexamined


def decide(
    system: System,
    lemmas: Iterable[Lemma],
    options: Options,
    *,
    goals: Sequence[Goal] | None = None,
    given: Iterable[Clause] = (),
    suspects: Iterable[Collection[int]] = (),
    guessed: bool = False,
    name: str | None = None,
    planner: Planner | None = None,
    batcher: Batcher | None = None,
    terms: Terms | None = None,
) -> Outcome:
    """Prove all the goals together, or find a run that breaks one. They are the system's own unless others are named.

    `given` clauses are taken on trust, and end up in the invariant: pass only what an earlier `Proved` has shown.
    Each of the `suspects` is a set of latches and inputs, around which `auto` looks for a counterexample before
    anything else.
    Lemmas that are merely `guessed` are weeded out to the last before any is examined.
    Under a `name`, the cache keeps the whole proof for the next system of that name.
    With a `planner`, the proof follows its outline as far as that goes. A `batcher` says which claims share a slice.
    Where the lemmas fall short, `auto` makes more guesses out of the `terms` before it turns to PDR.
    """
    goals = system.goals if goals is None else goals
    statistics = Counter(NO_WORK)
    if options.solver != "sat":
        from verifier.prove.solvers.smt import require

        require(options.solver)
    ledger, meter = None, Meter(options.timeout)
    planner = planner if options.engine != "bmc" and not options.scheduler else None
    try:
        if planner and name is not None and (proved := _as_last_time(system, goals, options, meter, planner, name)):
            return proved
        claims = Claims(system, goals, (), given, meter)
        for latches in suspects if options.engine == "auto" else ():
            options.progress("searching", 0, 0)
            if trace := glance(claims, options.solver, latches):
                return Refuted(confirm(system, goals, trace), dict(statistics))
        options.progress("guessing lemmas", 0, 0)
        with interrupted_after(claims.meter.remaining()):
            lemmas = list(lemmas)
            plan = planner.plan(claims, lemmas) if planner else None
            if plan is None:
                claims.add(lemma.clause for lemma in lemmas)
        options.progress("proving", 0, 0)
        with Workers(options.jobs, options.scheduler) as workers:
            ledger = Ledger(claims, options, workers, statistics)
            if batcher:
                ledger.batches = lambda claims: batcher(claims, lemmas)
            try:
                if plan:
                    ledger.follow(plan, name)
                elif name is not None and not claims.given and options.engine != "bmc":
                    ledger.recall(name)
                trace = ledger.initiate()
                if guessed and trace is None and options.engine != "bmc":
                    _weed_guesses(ledger)
                engine = partial(_auto, terms=terms) if options.engine == "auto" else ENGINES[options.engine]
                trace = trace or engine(ledger, options)
            finally:
                ledger.close()
    except (LimitReached, OutOfTime) as limit:
        reason = str(limit) or OUT_OF_TIME
        if ledger is None or options.engine == "bmc":
            return Undecided(reason, dict(statistics), tuple(goals))
        return ledger.unfinished(reason, goals)
    if trace is not None:
        return Refuted(confirm(system, goals, trace), dict(statistics))
    proved = ledger.conclude()
    if planner and name is not None:
        ledger.keep_the_outline(planner, name)
    return proved


def _as_last_time(
    system: System, goals: Sequence[Goal], options: Options, meter: Meter, planner: Planner, name: str
) -> Proved | None:
    options.progress("proving", 0, 0)
    with Workers(options.jobs) as workers:
        ledger = Ledger(Claims(system, goals, (), (), meter), options, workers, Counter(NO_WORK))
        return ledger.carry_over(planner, name)


def _bmc(ledger: Ledger, options: Options) -> Trace | None:
    depth = DEPTH if options.depth is None else options.depth
    search = Bmc(ledger.claims, options.solver, ledger.claims.goals)
    while search.depth < depth:
        options.progress("searching", search.depth, depth)
        if trace := search.deepen():
            return trace
    raise LimitReached(f"no counterexample up to depth {depth}, which proves nothing beyond it")


def _weed_guesses(ledger: Ledger) -> None:
    """A guess that fails in its slice is nearly always false, so a wider slice is tried only if a goal is left."""
    guesses = ledger.claims.lemmas()
    _weed(ledger, widen=False)
    if ledger.outstanding() and ledger.is_sliced:
        ledger.claims.add(guesses)
        _weed(ledger)


def _weed(ledger: Ledger, *, widen: bool = True) -> None:
    """Houdini: drop the lemmas that fail, until none does."""
    claims = ledger.claims
    while lemmas := [claim for failed in ledger.sweep(widen=widen) for claim in failed if claim not in claims.goals]:
        claims.drop(lemmas)


def _kind(ledger: Ledger, options: Options) -> Trace | None:
    depth = DEPTH if options.depth is None else options.depth
    ledger.call_up_the_reserve(ledger.claims.goals)
    _weed(ledger)
    if ledger.outstanding() and (trace := k_induction(ledger, options, depth)):
        return trace
    if ledger.outstanding():
        raise LimitReached(f"neither a counterexample nor a proof by k-induction up to depth {depth}")
    return None


def _failing(ledger: Ledger, *, exact: bool = False) -> list[int]:
    return [claim for failed in ledger.sweep(exact=exact) for claim in failed]


def _without_failing_lemmas(ledger: Ledger, failing: list[int]) -> tuple[list[int], list[Clause]]:
    """What fails once they are dropped, and which those were. It stops short when a goal fails."""
    claims, dropped = ledger.claims, list[Clause]()
    for _ in range(ROUNDS):
        if not failing or any(claim in claims.goals for claim in failing):
            break
        dropped += [claims.clauses[claim] for claim in failing]
        claims.drop(failing)
        failing = _failing(ledger)
    return failing, dropped


def _mended(ledger: Ledger, options: Options, failing: list[int], terms: list[int], searches: Searches) -> bool:
    """Whether more guesses have finished the proof. If not, the claims are left as they were."""
    from verifier.prove.mending.pairs import Mender  # Few proofs come to this.

    claims, before = ledger.claims, set(ledger.claims.alive)
    for _round in range(MENDINGS):
        options.progress("guessing more lemmas", 0, 0)
        if not Mender(claims, failing, terms, partial(searches.take_a_turn, GLANCE)).mend() or ledger.initiate():
            break
        failing, _ = _without_failing_lemmas(ledger, _failing(ledger, exact=True))
        if not failing:
            return True
    claims.drop(claims.alive - before)
    claims.add(claims.clauses[claim] for claim in sorted(before - claims.alive))
    return False


def _auto(ledger: Ledger, options: Options, terms: Terms | None = None) -> Trace | None:
    claims, searches = ledger.claims, Searches()
    failing: list[int] = []
    try:
        for failed in ledger.sweep():
            failing += failed
            if options.engine == "auto":
                searches.begin(LocalSearch(claims, options.solver, failed), GLANCE)
        failing, seeds = _without_failing_lemmas(ledger, failing)
        while failing and ledger.call_up_the_reserve(failing):
            claims.add(seeds)
            failing, seeds = _without_failing_lemmas(ledger, _failing(ledger))
        if failing and terms:
            for _ in range(HEAD_START):
                searches.take_a_turn(GLANCE)
            if _mended(ledger, options, failing, list(terms()), searches):
                return None
        return _strengthen(ledger, options, failing, seeds, searches)
    except Found as found:
        return found.trace


def _strengthen(
    ledger: Ledger, options: Options, failing: list[int], seeds: list[Clause], searches: Searches
) -> Trace | None:
    claims = ledger.claims
    while failing:
        pdr = Pdr(claims, options.solver, failing, seeds)
        while pdr.invariant is None:
            options.progress("strengthening", pdr.depth, 0)
            if trace := pdr.run(GLANCE if options.engine == "auto" else math.inf):
                return trace
            if pdr.invariant is None:
                searches.take_a_turn(GLANCE / 2)
        if pdr.false:
            claims.drop(pdr.false)
            seeds, failing = pdr.clauses(), _failing(ledger)
        else:
            claims.add(pdr.invariant)
            if ledger.initiate() or any(ledger.sweep(exact=True)):
                raise InternalError("the invariant that PDR found is not inductive")
            break
    return None


ENGINES: dict[str, Callable[[Ledger, Options], Trace | None]] = {"bmc": _bmc, "kind": _kind, "pdr": _auto}
