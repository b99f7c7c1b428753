"""`python -m bench [WORD...]` prints the tables of docs/performance.md: all their rows, or those that have a word."""

import compileall
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from bench.workloads import line, throat

ROOT = Path(__file__).parent.parent
SWTBAHN = ROOT.parent / "shared" / "data" / "swtbahn"
ROUTEPROOF = (sys.executable, "-m", "routeproof")
CUT_OFF = 120  # seconds
MIDDLE = "lock   TW42a, TW42b, T42b"


class Timing(NamedTuple):
    seconds: float
    megabytes: int
    output: str

    @property
    def verdict(self) -> str:
        return str(json.loads(self.output)["verdict"])


def timed(*command: object, repeats: int = 3) -> Timing:
    """The median of some runs of a whole process, or one run if it is long. Memory is that of its largest process."""
    runs: list[Timing] = []
    while len(runs) < repeats and not (runs and runs[0].seconds > 10):
        began = perf_counter()
        with subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            output = process.stdout.read() if process.stdout else ""
            usage = os.wait4(process.pid, 0)[2]
        runs.append(Timing(perf_counter() - began, usage.ru_maxrss >> 10, output))
    return sorted(runs)[len(runs) // 2]


def checked(station: object, *options: object) -> str:
    timing = timed(*ROUTEPROOF, "check", station, "--no-cache", "--format", "json", *options)
    return f"{timing.seconds:.2f} s | {timing.verdict}, {timing.megabytes} MiB"


def saved(name: str, text: str) -> Path:
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def after_an_edit() -> str:
    command = (*ROUTEPROOF, "check", "edit.ilk", "--format", "json")
    saved("edit.ilk", line(84))
    first = timed(*command, repeats=1)
    saved("edit.ilk", line(84).replace(MIDDLE, f"{MIDDLE}\n  approach L41"))
    second = timed(*command, repeats=1)
    counts = json.loads(second.output)["statistics"]
    return (
        f"{second.seconds:.2f} s | first run {first.seconds:.2f} s; "
        f"{counts['solved']:,} of {counts['obligations']:,} obligations solved again"
    )


def other(*arguments: object, first: tuple[object, ...] = ()) -> str:
    if first:
        timed(*ROUTEPROOF, *first, "--force", repeats=1)
    timing = timed(*ROUTEPROOF, *arguments, repeats=1 if first else 3)
    return f"{timing.seconds:.2f} s | {timing.output.splitlines()[-1].split(':')[0][:40] if first else ''}"


def workloads() -> Iterator[tuple[str, Callable[[], str]]]:
    loop, big = ROOT / "models/core/passing-loop.ilk", saved("1008.ilk", line(84))
    yield "`--help`", lambda: other("--help")
    yield "passing loop", lambda: checked(loop)
    yield "line, 120 routes", lambda: checked(saved("120.ilk", line(10)))
    yield "line, 1,008 routes", lambda: checked(big)
    yield "line, 10,080 routes", lambda: checked(saved("10080.ilk", line(840)))
    yield "throat, 144 routes", lambda: checked(saved("144.ilk", throat(6)))
    yield "throat, 400 routes", lambda: checked(saved("400.ilk", throat(10)))
    for folder in sorted(SWTBAHN.glob("*/")):
        yield f"SWTbahn {folder.name}", partial(checked, folder)
    yield "Başakşehir", lambda: checked(ROOT / "models/basaksehir/basaksehir.ilk")
    yield (
        "one wrong cell in 1,008 routes",
        lambda: checked(saved("wrong.ilk", line(84).replace(MIDDLE, "lock TW42a, TW42b"))),
    )
    yield (
        "one harmless mistake there",
        lambda: checked(saved("harmless.ilk", line(84).replace(MIDDLE, "lock TW42a, T42b"))),
    )
    yield "one route edited there, cache on", after_an_edit
    yield "`derive`, 1,008 routes", lambda: other("derive", big, "-o", "d.ilk", "--force", "--no-cache")
    yield "`mutate`, passing loop", lambda: other("mutate", loop, "--no-cache")
    for name, station in (("120", saved("120.ilk", line(10))), ("1,008", big)):
        made = ("evidence", station, "--out", "e")
        yield f"`recheck`, {name} routes", partial(other, "recheck", "e/certificate.json", station, first=made)
    for name, station in (("passing loop", loop), ("120 routes", Path("120.ilk"))):
        made = ("export", station, "--to=st", "-op.st")
        yield f"exported program, {name}", partial(other, "check", "p.st.ilk", "--no-cache", first=made)


def rivals(station: Path) -> str:
    """ABC and plain k-induction get the same system and the same properties, and no lemmas."""
    cells = [checked(station).partition(" |")[0], "not installed"]
    if shutil.which("berkeley-abc"):
        timed(*ROUTEPROOF, "export", station, "--to", "aiger", "-o", "m.aig", "--force", repeats=1)
        abc = timed("berkeley-abc", "-c", f"read m.aig; pdr -T {CUT_OFF}")
        cells[1] = f"{abc.seconds:.2f} s" if "Property proved" in abc.output else f"undecided at {abc.seconds:.0f} s"
    plain = timed(sys.executable, "-m", "bench.plain", station, CUT_OFF)
    return " | ".join([*cells, f"{plain.output.strip()} at {plain.seconds:.0f} s"])


def main(words: list[str]) -> None:
    for package in ("dsl", "verifier", "routeproof"):  # as pip does on installing
        compileall.compile_dir(ROOT / package, quiet=1)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ |= {"ROUTEPROOF_CACHE": f"{folder}/cache", "PYTHONPATH": str(ROOT)}
        print("| Workload | Time | Result |\n|---|---|---|")
        for name, measure in workloads():
            if not words or any(word in name for word in words):
                print(f"| {name} | {measure()} |", flush=True)
        if not words or "rivals" in words:
            print("\n| Model | Routeproof | ABC `pdr` | plain k-induction on z3 |\n|---|---|---|---|")
            print(f"| passing loop | {rivals(ROOT / 'models/core/passing-loop.ilk')} |", flush=True)
            print(f"| line, 120 routes | {rivals(saved('120.ilk', line(10)))} |")


if __name__ == "__main__":
    main(sys.argv[1:])
