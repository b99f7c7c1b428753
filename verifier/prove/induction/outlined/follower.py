"""Following an outline: which of its facts are shown, and on which claims that rests."""

import marshal
from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from verifier.options import Options
from verifier.processes import Lost, Workers
from verifier.prove.claims import Claims, Discharge
from verifier.prove.induction.cache import Cache
from verifier.prove.induction.last_proof import leaves_of
from verifier.prove.induction.outlined.carried import Followed
from verifier.prove.induction.outlined.steps import Answer, Task, answers
from verifier.prove.solvers.meter import LimitReached
from verifier.system.graph import Clause, Lemma
from verifier.system.outline import Outline, Step

ROUNDS = 8  # of trying again the steps that were given a fact which has since failed
STEPS_AT_A_TIME = 16  # for a worker


class Plan(NamedTuple):
    """An outline, and which of its facts are claims."""

    outline: Outline
    stages: Sequence[range]  # of steps; those of a stage are given nothing that a later stage shows
    held: Mapping[int, int]  # by fact: the claim that it says holds now
    kept: Mapping[int, int]  # by claim: the fact which says that it holds after the step
    optional: Container[int]  # lemmas that are of use only to the outline, and are dropped if it does not show them
    reserve: Callable[[Iterable[int]], Iterable[Clause]]  # lemmas that it does without, and that may help these claims


class Planner(NamedTuple):
    plan: Callable[[Claims, Sequence[Lemma]], Plan]  # it adds the lemmas that it needs to the claims
    landmarks: Callable[[], Mapping[str, int]]  # by which an outline is carried over an edit


class Follower:
    """A fact that fails is lost, with all that needs it. But one that is a claim's own step is *deferred*: the outline
    goes on as if it held, and leaves that claim to be proved the ordinary way, with no help from here.
    """

    def __init__(self, plan: Plan, claims: Claims, options: Options, statistics: Counter[str]) -> None:
        self._plan, self._steps, self._claims = plan, plan.outline.steps, claims
        self._options, self._statistics = options, statistics
        self._claim_of = {fact: claim for claim, fact in plan.kept.items()}
        self._known = {fact for step in self._steps for fact in step.shown}.union(plan.held)  # so far as is known
        self._deferred: set[int] = set()
        self._used: dict[int, set[int]] = {}  # by step that is done: the facts that it took as known
        self._taken: dict[int, bytes] = {}  # by step: the gates that it looked into
        self._remembered: dict[bytes, list[int]] = {}  # answers of the last run, by the hash of the question
        self._answered: dict[bytes, list[int]] = {}
        self._from_the_cache: set[int] = set()
        self._counted: dict[str, int] = {}  # in the statistics, by the last discharge
        self._shelf: tuple[Cache, str] | None = None

    def keep_answers(self, cache: Cache, key: str) -> None:
        """Use those of the last run, and keep this one's in their place, even if it is cut short."""
        self._shelf, self._remembered = (cache, key), marshal.loads(cache.get(key) or marshal.dumps({}))

    def discharge(self) -> Discharge:
        """Take the steps, or those again that have lost a lemma since the last time."""
        while True:
            deferred = {fact: self._claim_of[fact] for fact in self._deferred}
            rests_on = self._plan.held.items() | deferred.items()
            self._known -= {fact for fact, claim in rests_on if claim not in self._claims.alive}
            self._take_the_steps()
            unshown = self._claims.alive.intersection(map(self._claim_of.__getitem__, self._deferred))
            if not (given_up := [claim for claim in unshown if claim in self._plan.optional]):
                break
            self._claims.drop(given_up)
        while fallen := [number for number in range(len(self._steps)) if not self._stands(number)]:
            for number in fallen:
                self._used[number] = set()
                self._fail(self._steps[number].shown)
        assumed = {claim for fact, claim in self._plan.held.items() if fact in self._known}
        assumed.update(self._claim_of[fact] for fact in self._deferred & self._known)
        proved = self._shown(self._known)
        cached = sum(self._plan.kept[claim] in self._from_the_cache for claim in proved)
        self._statistics.subtract(self._counted)
        self._counted = {"obligations": len(proved), "cached": cached, "solved": len(proved) - cached}
        self._statistics.update(self._counted)
        return Discharge(proved, assumed)

    def shown_so_far(self) -> set[int]:
        """The claims of the steps that have been answered."""
        return self._shown({fact for number in self._taken for fact in self._steps[number].shown} & self._known)

    def _shown(self, facts: set[int]) -> set[int]:
        return {claim for claim, fact in self._plan.kept.items() if fact in facts and fact not in self._deferred}

    def _take_the_steps(self) -> None:
        solve = partial(answers, self._claims, self._plan.outline, self._options.solver, self._remembered)
        try:
            with Workers(self._options.jobs, function="inherited") as workers:
                for stage in self._plan.stages:
                    for _ in range(ROUNDS):
                        self._take(workers, solve, [number for number in stage if not self._stands(number)])
            self._remembered = self._answered
        finally:
            if self._shelf:
                cache, key = self._shelf
                cache.put(key, marshal.dumps(self._remembered | self._answered))
                cache.prune()

    def _stands(self, number: int) -> bool:
        return number in self._used and self._used[number] <= self._known

    def _fail(self, facts: Sequence[int]) -> None:
        for fact in facts:
            if self._claim_of.get(fact) in self._claims.alive:
                self._deferred.add(fact)
            else:
                self._known.discard(fact)

    def _take(self, workers: Workers, solve: Callable[[list[Task]], list[Answer]], numbers: list[int]) -> None:
        size = max(1, min(STEPS_AT_A_TIME, len(numbers) // (4 * self._options.jobs)))
        lots = [numbers[start : start + size] for start in range(0, len(numbers), size)]
        tasks = ([self._task(number) for number in lot] for lot in lots)
        for lot in workers.map(solve, tasks, self._claims.meter.spend):
            if isinstance(lot, Lost):
                raise LimitReached(lot.reason)
            for answer in lot:
                self._fail(answer.failed)
                self._used[answer.step].update(self._claim_of.keys() & answer.failed)  # The step went on with these.
                if answer.key in self._remembered:
                    self._from_the_cache.update(self._steps[answer.step].shown)
                self._answered[answer.key] = answer.places
                self._statistics.update(steps=1)
                self._taken[answer.step] = answer.opened
            self._options.progress("proving", len(self._taken), len(self._steps))
            self._claims.meter.spend()

    def _task(self, number: int) -> Task:
        given, shown, _ = self._steps[number]
        deferred = self._deferred.intersection(shown)
        self._used[number] = self._known.intersection(given) | (self._known & deferred)
        lost = {*given, *shown} - self._known
        return Task(number, lost, self._claim_of.keys() & shown, deferred, self._claims.meter.remaining())

    def followed(self) -> Outline:
        """With only what was shown, and what that was shown from."""
        return Outline(self._plan.outline.facts, list(self._standing.values()))

    @cached_property
    def _standing(self) -> dict[int, Step]:
        shown_here, steps = self._known - self._deferred, {}
        for number, step in enumerate(self._steps):
            if shown := shown_here.intersection(step.shown):
                given = self._used[number] | self._known.intersection(step.shown) - shown
                steps[number] = Step(sorted(given), sorted(shown), step.free)
        return steps

    def for_the_next_edit(self, landmarks: Mapping[str, int]) -> Followed:
        claims, system, known = self._claims, self._claims.system, self._known
        return Followed(
            system.gates,
            leaves_of(system),
            system.exclusive,
            dict(landmarks),
            claims.lemmas(),
            list(self._plan.outline.facts),
            [([*step.given], [*step.shown], self._taken[n]) for n, step in self._standing.items()],
            [claims.clauses[claim] for fact, claim in self._plan.held.items() if fact in known],
            [(fact, claims.clauses[c], c in claims.on_move) for c, fact in self._plan.kept.items() if fact in known],
            len(claims.alive - self._shown(known)),
        )
