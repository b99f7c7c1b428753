"""The facts of an outline, numbered, and filed by what they are about."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence

from verifier.prove.claims import Claims
from verifier.prove.outline.subjects import Subject
from verifier.system.graph import Clause
from verifier.system.outline import Step

File = tuple[str, ...]


class Facts:
    """One that is in several files is shown for the first. The claims, as they hold now, come before all others."""

    def __init__(self, claims: Claims, about: Mapping[int, list[Subject]]) -> None:
        self._claims, self._about = claims, about
        self._in_order = sorted(about, key=lambda claim: (claim in claims.goals, claim))  # Lemmas help with goals.
        self._numbers: dict[frozenset[int], int] = {}
        self._to_show: dict[File, list[int]] = defaultdict(list)
        self.known: dict[File, list[int]] = defaultdict(list)
        self.clauses: list[Clause] = []
        self.held, self.kept = dict[int, int](), dict[int, int]()
        for claim in (claim for claim in self._in_order if claim not in claims.on_move):
            for subject in about[claim]:
                self.known["held", *subject].append(len(self.clauses))
            self.held[len(self.clauses)] = claim
            self.clauses.append(claims.clauses[claim])
        self._fact_of = {claim: fact for fact, claim in self.held.items()}

    def of_claim(self, clause: Clause) -> list[int]:
        claim = self._claims.number(clause)
        return [self._fact_of[claim]] if claim in self._fact_of else []

    def add(self, file: File, clauses: Iterable[Clause]) -> list[int]:
        """Their numbers."""
        numbers, to_show = [], self._to_show[file]
        for clause in clauses:
            number = self._numbers.setdefault(frozenset(clause), len(self.clauses))
            if number == len(self.clauses):
                self.clauses.append(clause)
                to_show.append(number)
            numbers.append(number)
        self.known[file] += numbers
        return numbers

    def keep(self, kind: str, file: str, *, on_move: bool = False) -> None:
        """File the facts which say that the claims about subjects of one kind hold after the step."""
        claims, prime = self._claims, self._claims.system.prime
        for claim in (claim for claim in self._in_order if (claim in claims.on_move) == on_move):
            for name in [subject.name for subject in self._about[claim] if subject.kind == kind]:
                clause = claims.clauses[claim] if on_move else tuple(map(prime, claims.clauses[claim]))
                [self.kept[claim]] = self.add((file, name), [clause])

    def step(self, shown: Sequence[File], given: Iterable[File], free: Container[int]) -> Step:
        asked = {number for file in shown for number in self._to_show[file]}
        known = {number for file in (*shown, *given) for number in self.known[file]}
        return Step(list(known - asked), list(asked), free)
