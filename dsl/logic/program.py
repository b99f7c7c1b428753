"""A program with its blocks and functions written out in place: plain variables, assignments and conditions."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from dsl.logic.relays.circuit import FEW_IF_SOME_WAIT, Circuit
from dsl.text.diagnostics import NOWHERE, Place
from dsl.text.not_judged import NotJudged


class Type(NamedTuple):
    """A value is stored in `bits` bits, and wraps round. An input keeps between `low` and `high`."""

    name: str
    bits: int
    low: int
    high: int
    signed: bool = False
    members: tuple[str, ...] = ()  # of an enumeration
    numbers: tuple[int, ...] = ()  # of its members, unless they count from 0

    def words(self, value: int) -> str:
        if self.numbers:
            return self.members[self.numbers.index(value)] if value in self.numbers else str(value)
        return self.members[value] if 0 <= value < len(self.members) else str(value)


BOOL = Type("BOOL", 1, 0, 1, members=("FALSE", "TRUE"))


class Operation(NamedTuple):
    """`not`, `and`, `or`, `xor`, `=`, `<`, `+`, `-`, `*`, `/` and `mod` on exact integers; `if` picks its second or
    third.
    """

    operator: str
    operands: tuple["Expression", ...]


Expression = Operation | str | int  # a variable's name, or a constant; false is 0 and true is 1


class Assignment(NamedTuple):
    target: str
    value: Expression
    place: Place = NOWHERE


class Choice(NamedTuple):
    """The first branch whose condition holds."""

    branches: tuple[tuple[Expression, tuple["Statement", ...]], ...]


Statement = Assignment | Choice
# A `scratch` variable is set to its initial value before each scan. `chance` is an input that stands for timing.
Role = Literal["input", "output", "memory", "scratch", "chance"]
# How others can reach a variable. `external` is a global that the program names in VAR_EXTERNAL.
Sharing = Literal["", "in_out", "global", "external"]


class Variable(NamedTuple):
    type: Type
    role: Role
    initial: int = 0
    place: Place = NOWHERE
    hidden: bool = False  # it is ours, not the user's
    address: str = ""  # like %QX0.1, however it was spelt
    retained: bool = False  # it keeps its value while the power is off
    shared: Sharing = ""


class Timer(NamedTuple):
    kind: str
    preset: Fraction | str | None  # seconds, or the TIME input that gives them; none if it varies
    elapsed: str  # the variable that says that its time is up
    running: str


@dataclass
class Program:
    name: str
    variables: dict[str, Variable] = field(default_factory=dict)
    body: list[Statement] = field(default_factory=list)
    timers: dict[str, Timer] = field(default_factory=dict)
    # For a relay circuit, by property and relay: the variable that says that this relay breaks it in this scan.
    alarms: dict[str, dict[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)  # other names of variables and timers, such as addresses
    not_judged: list[NotJudged] = field(default_factory=list)
    # The TIME variables that others can see: what each starts as, then all that it is given; none if not constant.
    times: dict[str, tuple[Fraction | None, ...]] = field(default_factory=dict)
    connections: dict[str, str] = field(default_factory=dict)  # by pin, in lower case: where the configuration takes it
    interval: Fraction | str | None = None  # of the task that runs it: in seconds, or the variable that gives them
    # Unless a relay circuit is `written_out` in the body, it comes to rest before the body runs.
    circuit: Circuit | None = None
    written_out: bool = False
    idle_races: dict[str, str] = field(default_factory=dict)  # like `alarms`, for relays that can reach no output

    @property
    def bears_a_closer_look(self) -> bool:
        """It is a circuit whose orders are covered all at once, and small enough to be followed move by move."""
        circuit = self.circuit
        if circuit is None or self.written_out or circuit.as_written:
            return False
        return len(circuit.relays) <= FEW_IF_SOME_WAIT

    def named(self, *roles: Role) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.role in roles]

    def find(self, name: str) -> str | None:
        """Letter case does not matter."""
        return (
            name
            if name in self.variables
            else next((n for n in self.variables if n.casefold() == name.casefold()), None)
        )


def bit_names(name: str, variable: Variable) -> list[str]:
    return [name] if variable.type.bits == 1 else [f"{name} bit {bit}" for bit in range(variable.type.bits)]
