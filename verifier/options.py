"""How a check is to be run. No option changes what is proved."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from verifier.system.carried import Carried

Engine = Literal["auto", "bmc", "kind", "pdr"]
Solver = Literal["sat", "z3", "cvc5"]
Progress = Callable[[str, int, int], None]  # what is being done, how much is done, out of how much (0 if unknown)


def quiet(stage: str, done: int, total: int) -> None:
    """Progress that goes nowhere."""


@dataclass(frozen=True, slots=True)
class Options:
    engine: Engine = "auto"
    solver: Solver = "sat"
    depth: int | None = None  # the most steps for `bmc`, and the largest k for `kind`
    timeout: float | None = None  # seconds
    jobs: int = 1
    scheduler: str | None = None  # the address of a Dask cluster
    cache: Path | None = None  # a folder
    progress: Progress = quiet
    likely: Carried | None = None  # the lemmas of a plant much like this one, to be tried before any others
