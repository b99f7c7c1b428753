"""One state of a system, and one step out of it, in an SMT solver, through pysmt."""

from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any

from pysmt.environment import Environment
from pysmt.logics import QF_BOOL

from dsl.diagnostics import Diagnostic, InputError
from verifier.system import Clause, System


class Solver:
    """The state is any state, or if `initial`, any initial one."""

    def __init__(self, system: System, name: str, *, initial: bool = False) -> None:
        if find_spec(name) is None:
            raise InputError(
                Diagnostic("missing-solver", f"{name} is not installed", hint="pip install 'routeproof[cvc5]'")
            )
        environment = Environment()
        self._system, self._initial, self._make = system, initial, environment.formula_manager
        if name == "z3":
            from pysmt.solvers.z3 import Z3Solver

            self._solver = Z3Solver(environment, QF_BOOL)
        else:
            from pysmt.solvers.cvcfive import CVC5Solver

            self._solver = CVC5Solver(environment, QF_BOOL)
        self._true, self._false = self._make.TRUE(), self._make.FALSE()
        self._formulas: dict[int, Any] = {0: self._false}
        self._group = {literal >> 1: number for number, group in enumerate(system.exclusive) for literal in group}
        self._one_so_far: dict[int, Any] = {}
        self._questions = 0

    def _formula(self, literal: int) -> Any:
        system, formulas, pending = self._system, self._formulas, [literal >> 1]
        while pending:
            node = pending[-1]
            if node in formulas:
                pending.pop()
                continue
            terms = (system.initial[node],) if self._initial and node in system.next else system.gates[node]
            if missing := [term >> 1 for term in terms if term >> 1 not in formulas]:
                pending += missing
            else:
                formulas[node] = self._and([self._known(term) for term in terms]) if terms else self._free(node)
        return self._known(literal)

    def _known(self, literal: int) -> Any:
        formula = self._formulas[literal >> 1]
        if literal & 1:
            return (
                self._true
                if formula is self._false
                else self._false
                if formula is self._true
                else self._make.Not(formula)
            )
        return formula

    def _and(self, terms: list[Any]) -> Any:
        """Constants are folded, which settles most questions about initial states."""
        return (
            self._false if self._false in terms else self._make.And([term for term in terms if term is not self._true])
        )

    def _free(self, node: int) -> Any:
        symbol = self._make.Symbol(f"n{node}")
        if (group := self._group.get(node)) is not None:  # At most one input of a group is true.
            earlier = self._one_so_far.get(group, self._make.FALSE())
            self._solver.add_assertion(self._make.Not(self._make.And(earlier, symbol)))
            self._one_so_far[group] = self._make.Or(earlier, symbol)
        return symbol

    def assume(self, clauses: Iterable[Clause]) -> None:
        self._solver.add_assertion(
            self._make.And([self._make.Or(list(map(self._formula, clause))) for clause in clauses])
        )

    def follows(self, clause: Clause) -> bool:
        """True only on the solver's explicit `unsat`: pysmt raises an error on `unknown`."""
        if any(self._formula(literal) is self._true for literal in clause):
            return True
        self._questions += 1
        fails = self._make.Symbol(f"q{self._questions}")
        self._solver.add_assertion(
            self._make.Iff(fails, self._make.Not(self._make.Or(list(map(self._formula, clause)))))
        )
        if self._solver.solve([fails]) is not False:
            return False
        self._solver.add_assertion(self._make.Not(fails))
        return True
