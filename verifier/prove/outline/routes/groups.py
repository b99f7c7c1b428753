"""Facts about "some route", shown one route at a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from verifier.system.formula import Formula
from verifier.system.graph import TRUE, Clause, System


class Group:
    """That something is so of some route. `members` has, by route, the literals that say it of that route."""

    def __init__(self, system: System, members: dict[str, list[int]], literal: int | None = None) -> None:
        self.system, self.members = system, members
        if literal is None:
            literal = system.all([member ^ 1 for found in members.values() for member in found]) ^ 1
        self.literal = literal

    @classmethod
    def of(cls, system: System, members: Iterable[tuple[str, Formula]], whole: Formula | None = None) -> "Group":
        """`whole` is the model's own formula for it, if that may have more members than these."""
        by_route: dict[str, list[int]] = {}
        for route, member in members:
            if member.possible:
                by_route.setdefault(route, []).append(member.literal)
        return cls(system, by_route, None if whole is None else whole.literal)

    @property
    def formula(self) -> Formula:
        return Formula(self.literal, self.system)

    @cached_property
    def after(self) -> "Group":
        """After the step. The members must read only latches."""
        prime = self.system.prime
        members = {route: [prime(member) for member in found] for route, found in self.members.items()}
        return Group(self.system, members, prime(self.literal))

    @cached_property
    def parts(self) -> set[int]:
        """The nodes just below it, or itself if it has only one member."""
        nodes = {member >> 1 for found in self.members.values() for member in found}
        return nodes if self.literal >> 1 in nodes else nodes | {t >> 1 for t in self.system.gates[self.literal >> 1]}


class Summary:
    """What is shown of the routes at one section: `cases`, by route, and the `wholes` that they add up to."""

    def __init__(self) -> None:
        self.cases: dict[str, list[Clause]] = defaultdict(list)
        self.wholes: list[Clause] = []
        self.groups: dict[int, Group] = {}
        self.opened: set[int] = set()  # nodes, other than groups, that the adding up has to look into
        self.opened_by: dict[str, set[int]] = defaultdict(set)  # by route: likewise, for its cases

    def case(self, route: str, clause: Clause) -> None:
        if TRUE not in clause and clause[0] ^ 1 not in clause:
            self.cases[route].append(clause)

    def of_route(self, route: str, literals: Iterable[Formula]) -> None:
        self.case(route, tuple([formula.literal for formula in literals]))

    def spelt_out(self, route: str, formula: Formula) -> Formula:
        """It is for a case of this route, and is to be looked into on both sides."""
        self.opened.add(formula.literal >> 1)
        self.opened_by[route].add(formula.literal >> 1)
        return formula

    def whole(self, literals: Iterable[Formula], groups: Iterable[Group]) -> None:
        """It should follow from the cases, and from what these groups are made of."""
        self.made_of(groups)
        if TRUE not in (clause := tuple([formula.literal for formula in literals])):
            self.wholes.append(clause)

    def never(self, *groups: Group) -> None:
        """These are not all so at once."""
        self.whole([~group.formula for group in groups], groups)

    def made_of(self, groups: Iterable[Group]) -> None:
        self.groups.update((id(group), group) for group in groups)

    def some(self, premise: Group, *then: Group | Formula, when: Sequence[Formula] = ()) -> None:
        """If the premise is so of a route, and all of `when` holds, then one of `then` is so, of that same route."""
        groups = [item for item in then if isinstance(item, Group)]
        shared = [~condition for condition in when] + [item for item in then if isinstance(item, Formula)]
        literals = [formula.literal for formula in shared if formula.possible]
        for route, members in premise.members.items():
            own = [member for group in groups for member in group.members.get(route, ())]
            for member in members:
                self.case(route, (member ^ 1, *own, *literals))
        self.whole((~premise.formula, *(group.formula for group in groups), *shared), (premise, *groups))
