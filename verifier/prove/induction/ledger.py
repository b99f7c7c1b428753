"""The obligations of a proof, and which are discharged. Nothing else in the product can say `Proved`.

Initiation   every claim that reads only latches holds in every initial state.
Consecution  if all of those hold in a state, each holds after any step.
Move         if all of those hold in a state, each goal on the move holds for any step.
"""

import sys
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import sha256

from verifier.errors import InternalError
from verifier.options import Options
from verifier.processes import Lost, Workers
from verifier.prove.claims import Claims, Discharge
from verifier.prove.induction.batches import batches
from verifier.prove.induction.cache import Cache
from verifier.prove.induction.dealing import Share, reach
from verifier.prove.induction.last_proof import Earlier
from verifier.prove.induction.outlined.carried import Followed, carried_over
from verifier.prove.induction.outlined.follower import Follower, Plan, Planner
from verifier.prove.induction.slices import Task, cut, solve
from verifier.prove.outcomes import Proved, Undecided
from verifier.prove.solvers.meter import OUT_OF_TIME, LimitReached, Meter
from verifier.prove.solvers.unroll import YES, Unrolling
from verifier.system.cones import true_at_the_start
from verifier.system.graph import Clause, Goal, Trace
from verifier.version import VERSION

WORTH_A_POOL = 3  # slices; fewer are solved before the processes would have started
WORTH_DIVIDING = 20_000  # terms of gates in one slice
MOST_SLICES, MOST_PROOFS, MOST_OUTLINES = 4096, 32, 8  # in the cache
WORTH_KEEPING = 2000  # claims in a proof
MOST_SHARES = 4  # each loads the whole slice, and learns for itself
GRACE = 1  # seconds past the time limit, in which the shares of a slice may still say how far they got


class Ledger:
    def __init__(self, claims: Claims, options: Options, workers: Workers, statistics: Counter[str]) -> None:
        self.claims, self.statistics = claims, statistics
        self._options, self._workers = options, workers
        self._cache = Cache(options.cache / "slices", MOST_SLICES) if options.cache is not None else None
        self._initiated = {*claims.on_move, *claims.given}
        self._discharges: list[Discharge] = []
        self._divided_in_vain = False
        self._batch_of: dict[int, int] | None = None
        self.batches: Callable[[Claims], dict[int, int]] = batches
        self._shelf: tuple[Cache, str] | None = None
        self._follower: Follower | None = None
        self._outlined: Discharge | None = None
        self._reserve: Callable[[Iterable[int]], Iterable[Clause]] = lambda claims: ()

    def recall(self, name: str) -> None:
        """Take over what still holds of the last proof under this name, and have this one kept in its place."""
        if self._options.cache is None or len(self.claims.alive) < WORTH_KEEPING:
            return
        key = self._key("proof", name)
        self._shelf = Cache(self._options.cache / "proofs", MOST_PROOFS), key
        if data := self._shelf[0].get(key):
            for discharge in Earlier.loads(data).still_good(self.claims):
                self.record(discharge)
                self._initiated.update(discharge.claims)
                self.statistics.update({"obligations": len(discharge.claims), "cached": len(discharge.claims)})
            if len(self.outstanding()) < WORTH_KEEPING:
                self._batch_of = {}

    def carry_over(self, planner: Planner, name: str) -> Proved | None:
        """By the lemmas and the outline of the last proof under this name. If that fails, this ledger is spent."""
        shelf, claims = self._outlines(), self.claims
        if not shelf or not (data := shelf.get(self._key("followed", name))):
            return None
        carried = carried_over(Followed.loads(data), claims, planner.landmarks(), self._options.solver)
        if carried is None:
            return None
        self.record(carried.discharge)
        self._batch_of, alive, proved = {}, len(claims.alive), len(carried.discharge.claims)
        self.statistics.update(obligations=proved, solved=carried.solved, cached=proved - carried.solved)
        if self.initiate() or len(claims.alive) < alive or any(self.sweep()):
            return None
        return self.conclude()._replace(outline=carried.outline)

    def keep_the_outline(self, planner: Planner, name: str) -> None:
        """For `carry_over`, once the proof is concluded."""
        if (shelf := self._outlines()) and self._follower and len(self.claims.alive) >= WORTH_KEEPING:
            shelf.put(self._key("followed", name), self._follower.for_the_next_edit(planner.landmarks()).dumps())
            shelf.prune()

    def _outlines(self) -> Cache | None:
        return None if self._options.cache is None else Cache(self._options.cache / "outlines", MOST_OUTLINES)

    def follow(self, plan: Plan, name: str | None) -> None:
        """Go by an outline first. What it leaves is little, and is not worth sorting into batches."""
        self._follower, self._batch_of = Follower(plan, self.claims, self._options, self.statistics), {}
        self._reserve = plan.reserve
        if self._options.cache is not None and name is not None:
            self._follower.keep_answers(Cache(self._options.cache / "proofs", MOST_PROOFS), self._key("outline", name))

    def call_up_the_reserve(self, failing: Iterable[int]) -> bool:
        """Take on the lemmas that the outline did without, and that may help. False if there are none left."""
        added = self.claims.add(clause for clause in self._reserve(failing) if self.claims.number(clause) is None)
        self.initiate()
        return bool(added)

    def _key(self, kind: str, name: str) -> str:
        return sha256(ascii((kind, VERSION, sys.version, self._options.solver, name)).encode()).hexdigest()

    def initiate(self) -> Trace | None:
        """Drop the lemmas that can be false at the start. If a goal can, return that start."""
        claims = self.claims
        start = Unrolling(claims.graph, self._options.solver, claims.meter, initial=True)
        always = true_at_the_start(claims.system)
        for claim in sorted(claims.alive - self._initiated):
            clause = claims.clauses[claim]
            if always.isdisjoint(clause) and YES not in (literals := start.clause(0, clause)):
                broken = [-literal for literal in literals]
                if start.solver.solve(broken) is not False:
                    if claim in claims.goals:
                        return start.trace(broken, 0)
                    claims.drop([claim])
                    continue
            self._initiated.add(claim)
        return None

    def outstanding(self) -> set[int]:
        """The claims whose step is not proved, or was proved with the help of a lemma that has since been dropped."""
        alive = self.claims.alive
        self._discharges = [discharge for discharge in self._discharges if discharge.assumed <= alive]
        return alive.difference(self.claims.given, *(discharge.claims for discharge in self._discharges))

    @property
    def is_sliced(self) -> bool:
        return any((self._batch_of or {}).values())

    def record(self, discharge: Discharge) -> None:
        self._discharges.append(discharge)

    def conclude(self) -> Proved:
        claims = self.claims
        if self.outstanding() or not set(claims.goals) <= claims.alive <= self._initiated:
            raise InternalError("a proof was claimed with obligations outstanding")
        invariant = tuple(claims.lemmas())
        k = max((discharge.k for discharge in self._discharges), default=1)
        self.statistics["lemmas"] = len(invariant)
        if self._shelf and k == 1 and self.statistics["slices"]:
            shelf, key = self._shelf
            shelf.put(key, Earlier.of(claims, self._discharges).dumps())
            shelf.prune()
        return Proved(invariant, k, dict(self.statistics), self._follower.followed() if self._follower else None)

    def unfinished(self, reason: str, goals: Sequence[Goal]) -> Undecided:
        """For the user's information only: it counts what an outline that was cut short had shown by then."""
        claims, left = self.claims, self.outstanding()
        if self._follower and not self._outlined:
            left -= self._follower.shown_so_far()
        tally = {"claims": len(claims.alive - claims.given), "left": len(left)}
        unshown = tuple(goal for goal in goals if claims.number((goal.holds,), on_move=goal.on_move) in left)
        return Undecided(reason, {**self.statistics, **tally}, unshown)

    def sweep(self, *, exact: bool = False, widen: bool = True) -> Iterator[list[int]]:
        """Try every outstanding step, and yield the claims that fail, a batch at a time.

        A claim may fail only for want of an assumption that its slice left out, so to `widen` is to try it again with
        a wider ring of them and, if `exact`, with all.
        """
        if self._follower and not (self._outlined and self._outlined.assumed <= self.claims.alive):
            self.outstanding()
            self._outlined = self._follower.discharge()
            self.record(self._outlined)
        if self._batch_of is None:
            self._batch_of = self.batches(self.claims)
        groups: dict[int, list[int]] = {}
        # Lemmas before goals, whose proofs they shorten.
        for claim in sorted(self.outstanding(), key=lambda claim: (claim in self.claims.goals, claim)):
            groups.setdefault(self._batch_of.get(claim, 0), []).append(claim)
        whole = not any(self._batch_of.values()) and not self._discharges and not self.claims.given
        sizes = [len(group) for group in groups.values()]
        even = len(sizes) >= WORTH_A_POOL and 2 * max(sizes) < sum(sizes)
        shared = self._options.scheduler is not None or even
        attempts = self._attempt(
            groups.values(), None if whole else 1, self._workers if shared else Workers(), not shared
        )
        for done, (failed, assumed) in enumerate(attempts, 1):
            self._options.progress("proving", done, len(groups))
            for rings in (3, 9, None) if exact else (3,) * widen:
                if failed and len(assumed) < len(self.claims.alive) - len(self.claims.on_move):
                    [(failed, assumed)] = self._attempt([failed], rings, Workers())
            if failed:
                yield failed

    def _attempt(
        self, groups: Iterable[Sequence[int]], rings: int | None, workers: Workers, divide: bool = False
    ) -> Iterator[tuple[list[int], set[int]]]:
        """For each batch, in any order, the claims that fail and those that were assumed.

        Slices of one shape, such as those of like stations along a line, are the same question and are solved once.
        """
        meter, solver, cache = self.claims.meter, self._options.solver, self._cache
        sent: deque[str] = deque()
        waiting: dict[str, list[tuple[Sequence[int], set[int], int]]] = {}
        answered: dict[str, bytes] = {}
        remembered: deque[tuple[list[int], set[int]]] = deque()

        def tasks() -> Iterator[Task]:
            for batch in groups:
                part, assumed = cut(self.claims, batch, rings)
                name = part.key(solver)
                if name in answered:
                    remembered.append(self._enter(batch, assumed, answered[name], 0))
                    continue
                if name in waiting:
                    waiting[name].append((batch, assumed, 0))
                    continue
                kept = (cache and cache.get(name)) or b""
                kept = kept if len(kept) <= len(batch) else b""
                task = Task(part, solver, meter.remaining(), settled=kept)
                answers = kept if len(kept) == len(batch) else self._dealt_out(task) if divide else None
                if answers is None:
                    sent.append(name)
                    waiting[name] = [(batch, assumed, len(kept))]
                    yield task._replace(seconds=meter.remaining())
                    continue
                if cache and answers != kept:
                    cache.put(name, answers)
                remembered.append(self._enter(batch, assumed, answers, len(kept)))

        for answers in workers.map(solve, tasks(), meter.spend):
            if isinstance(answers, Lost):
                raise LimitReached(answers.reason)
            answered[name := sent.popleft()] = answers
            if cache:
                cache.put(name, answers)
            for batch, assumed, cached in waiting.pop(name):
                yield self._enter(batch, assumed, answers, cached)
            while remembered:
                yield remembered.popleft()
        yield from remembered

    def _dealt_out(self, task: Task) -> bytes | None:
        """A dense station is one large slice, whose questions are dealt out among the workers. None shows nothing."""
        jobs = min(self._options.jobs, MOST_SHARES)
        if jobs == 1 or self._divided_in_vain or 0 in task.settled or len(task.slice.gates.literals) < WORTH_DIVIDING:
            return None
        patience, reached = Meter(None if task.seconds is None else task.seconds + GRACE), []
        for answer in self._workers.map(reach, [Share(task, n, jobs) for n in range(jobs)], patience.spend):
            if not isinstance(answer, int):
                self._workers.close()
                self._divided_in_vain = True
                return None
            reached.append(answer)
        return b"\1" * min(reached)

    def _enter(
        self, batch: Sequence[int], assumed: set[int], answers: bytes, cached: int
    ) -> tuple[list[int], set[int]]:
        """There are fewer answers than claims if the time ran out."""
        self.statistics.update(obligations=len(answers), solved=len(answers) - cached, cached=cached, slices=1)
        self.record(Discharge([claim for claim, answer in zip(batch, answers, strict=False) if answer == 1], assumed))
        if len(answers) < len(batch):
            raise LimitReached(OUT_OF_TIME)
        return [claim for claim, answer in zip(batch, answers, strict=True) if answer != 1], assumed

    def close(self) -> None:
        if self._cache:
            self._cache.prune()
