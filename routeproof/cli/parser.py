"""Every command and option. It imports nothing heavy, so that `--help` is quick."""

from argparse import ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from verifier.version import VERSION

EPILOG = """exit codes: 0 proved or done, 1 violated or different, 2 bad input or output, 3 unknown, 4 internal error

`routeproof COMMAND --help` lists a command's options. To start:
  routeproof example passing-loop --out .
  routeproof check passing-loop.ilk
  routeproof panel passing-loop.ilk"""
STATION = "an .ilk file, or anything that `import` reads"
Command = Callable[..., ArgumentParser]


def _whole(least: int, most: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most):
            raise ArgumentTypeError(f"give a whole number from {least} to {most}")
        return int(text)

    return convert


def _seconds(text: str) -> float:
    try:
        if 0 < float(text.removesuffix("s")) < 1e9:
            return float(text.removesuffix("s"))
    except ValueError:
        pass
    raise ArgumentTypeError("give a number of seconds above zero")


def _jobs(command: ArgumentParser) -> None:
    command.add_argument(
        "--jobs", type=_whole(1, 256), metavar="N", help="processes to use (default: one for each core)"
    )


def _encoding(command: ArgumentParser) -> None:
    command.add_argument("--encoding", metavar="NAME", help="of files that are not Unicode, such as gbk or cp1251")


def _reading(command: ArgumentParser) -> None:
    _encoding(command)
    command.add_argument("--layout", metavar="STATION", help="the layout for a table that has none")
    command.add_argument(
        "--column", action="append", default=[], metavar="HEADER=CELL", help="what a spreadsheet's column holds"
    )
    command.add_argument(
        "--sheet", action="append", default=[], metavar="NAME", help="read only this sheet; repeatable"
    )
    notations = "own, british, indian, chinese, turkish or a .toml file (default: as the headers suggest)"
    command.add_argument("--notation", metavar="NAME|FILE", help=f"how a spreadsheet is written: {notations}")


def _running(command: ArgumentParser, *, faults: bool = True) -> None:
    command.add_argument("--timeout", type=_seconds, metavar="S", help="give up after this many seconds")
    _jobs(command)
    command.add_argument("--scheduler", metavar="ADDRESS", help="do the work on this Dask cluster")
    command.add_argument("--no-cache", action="store_true", help="neither use nor keep earlier results")
    if faults:
        _faults(command)


def _strict(command: ArgumentParser) -> None:
    command.add_argument(
        "--strict", action="store_true", help="exit 1 if anything was not judged, or there is an error finding"
    )


def _faults(command: ArgumentParser) -> None:
    kinds = (
        "section, point, lamp, power or all (the default); "
        "missed:SECTION, detection:POINT, stuck:SIGNAL, crossed:SIGNAL"
    )
    command.add_argument("--faults", nargs="?", const="all", action="append", default=[], metavar="LIST", help=kinds)


def _writing(command: ArgumentParser, what: str, *, folder: bool = False, required: bool = True) -> None:
    flags = ("--out",) if folder else ("-o", "--output")
    command.add_argument(*flags, type=Path, required=required, metavar="DIR" if folder else "FILE", help=what)
    command.add_argument("--force", action="store_true", help="replace files that are in the way")


def parser() -> ArgumentParser:
    description = "Prove a railway interlocking safe, or see how it goes wrong."
    top = ArgumentParser(
        "routeproof", description=description, epilog=EPILOG, formatter_class=RawDescriptionHelpFormatter
    )
    top.add_argument("--version", action="version", version=f"routeproof {VERSION}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        folder: str, name: str, purpose: str, *, station: bool = False, formats: tuple[str, ...] = ()
    ) -> ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        sub.set_defaults(module=f"{folder}.{name.replace('import', 'import_').replace('-', '_')}")
        sub.add_argument("--format", choices=("text", "json", *formats), default="text", help="what to print")
        if station:
            sub.add_argument("station", metavar="STATION", help=STATION)
            _reading(sub)
        return sub

    for folder, group in {"proving": _proving, "converting": _converting, "measuring": _measuring}.items():
        group(partial(command, folder))
    return top


def _proving(command: Command) -> None:
    sub = command("check", "prove stations, or show how they go wrong", formats=("junit", "sarif"))
    sub.add_argument("stations", nargs="+", metavar="STATION", help=STATION)
    _reading(sub)
    _writing(sub, "write each story as a timeline, a plan and a page that replays it", folder=True, required=False)
    sub.add_argument("--engine", choices=("auto", "bmc", "kind", "pdr"), default="auto", help="bmc can only refute")
    sub.add_argument("--solver", choices=("sat", "z3", "cvc5"), default="sat", help="sat is the quickest")
    sub.add_argument(
        "--depth", type=_whole(0, 10_000), metavar="N", help="the most cycles for bmc and kind (default: 20)"
    )
    _running(sub)
    _strict(sub)
    sub.add_argument("--junit", type=Path, metavar="FILE", help="also write JUnit XML")
    sub.add_argument("--sarif", type=Path, metavar="FILE", help="also write SARIF")
    sub.add_argument("--watch", action="store_true", help="check again whenever a file is saved")
    sub.add_argument(
        "-v", "--verbose", action="store_true", help="show witnesses, every sum, and the assumptions that were checked"
    )

    sub = command("example", "list the shipped stations, or print one")
    sub.add_argument("name", nargs="?", metavar="NAME")
    _writing(sub, "write it here instead, with any program that it needs beside it", folder=True, required=False)

    sub = command("evidence", "write a certificate and a report for an assessor", station=True)
    _writing(sub, "the folder to write", folder=True)
    sub.add_argument(
        "--mutate", nargs="?", const=0, type=_whole(1, 10**9), metavar="N", help="seed mistakes too: all, or N"
    )
    _strict(sub)
    _running(sub)

    sub = command("recheck", "check a certificate with another solver")
    sub.add_argument("certificate", metavar="CERTIFICATE", type=Path)
    sub.add_argument("station", metavar="STATION", help=STATION)
    _reading(sub)
    sub.add_argument("--solver", choices=("z3", "cvc5"), default="z3", help="default: z3")
    _strict(sub)
    _jobs(sub)

    sub = command("mutate", "seed mistakes in one cell or contact, and say which are caught", station=True)
    sub.add_argument("--sample", type=_whole(1, 10**9), metavar="N", help="try only this many")
    sub.add_argument("--seed", type=_whole(0, 10**18), default=0, metavar="N", help="chooses the sample")
    _running(sub)

    sub = command("diff", "say what an edit changes, and whether it is still safe")
    sub.add_argument("old", metavar="OLD", help=STATION)
    sub.add_argument("new", metavar="NEW", nargs="?", help="a spreadsheet is read on the layout of the other")
    sub.add_argument(
        "--derive", action="store_true", help="start from the table that OLD's layout asks for; NEW is OLD unless given"
    )
    _reading(sub)
    sub.add_argument("-o", "--html", type=Path, metavar="FILE", help="also write a change report")
    sub.add_argument("--force", action="store_true", help="replace a file that is in the way")
    _running(sub)
    _strict(sub)

    sub = command("equiv", "say whether two programs or relay circuits behave alike")
    sub.add_argument(
        "old", metavar="OLD", type=Path, help="an .st, PLCopen .xml or .relay file; FILE#UNIT picks a unit"
    )
    sub.add_argument("new", metavar="NEW", type=Path)
    _encoding(sub)
    sub.add_argument("--map", action="append", default=[], metavar="OLD=NEW", help="match variables with other names")
    sub.add_argument("--timeout", type=_seconds, metavar="S", help="give up after this many seconds")
    _strict(sub)
    _writing(sub, "write the difference as a timeline", folder=True, required=False)

    sub = command("panel", "work a station by hand in the browser", station=True)
    sub.add_argument("--port", type=_whole(0, 65535), default=8128, metavar="N", help="on 127.0.0.1 (default: 8128)")
    sub.add_argument("--no-browser", action="store_true", help="only print the address")
    _faults(sub)


def _converting(command: Command) -> None:
    sub = command("import", "turn SWTbahn, railML, RailJSON, ts2, CSV or XLSX into .ilk")
    sub.add_argument("station", metavar="SOURCE")
    _reading(sub)
    _writing(sub, "the .ilk file to write")

    sub = command("export", "write a station for another tool", station=True)
    sub.add_argument("--to", required=True, choices=("aiger", "smt2", "csv", "xlsx", "st"))
    sub.add_argument(
        "--depth", type=_whole(0, 1000), default=8, metavar="N", help="cycles laid out in smt2 (default: 8)"
    )
    _faults(sub)
    _writing(sub, "the file to write")

    sub = command("derive", "work a control table out from a layout, and prove it", station=True)
    _writing(sub, "the .ilk file to write")
    sub.add_argument("--swing", action="store_true", help="let overlaps swing between their alternatives")
    _running(sub)

    sub = command("draw", "draw the track plan", station=True)
    sub.add_argument("--route", metavar="NAME", help="highlight this route")
    _writing(sub, "the .svg file to write")


def _measuring(command: Command) -> None:
    sub = command("braking", "work out a braking distance and the separation of trains")
    sub.add_argument("--speed", required=True, help="such as 300km/h")
    sub.add_argument(
        "--decel", required=True, action="append", help="such as 1.08m/s2; a band is 0.85m/s2@160km/h (above)"
    )
    sub.add_argument("--target", default="0km/h", metavar="SPEED", help="the speed to brake to")
    sub.add_argument("--gradient", default="0permille", help="a fall is negative: --gradient=-5permille")
    sub.add_argument("--delay", action="append", default=[], metavar="TIME", help="before the brakes act; these add up")
    sub.add_argument("--length", metavar="LENGTH", help="of the train; gives the separations too")
    sub.add_argument("--overlap", default="0m", metavar="LENGTH", help="kept behind the train ahead")
    sub.add_argument("--block", metavar="LENGTH", help="of a section, for fixed block")
    sub.add_argument("--interval", metavar="TIME", help="also give the distance between trains this far apart in time")
    sub.add_argument("--leader-decel", metavar="DECEL", help="the hardest that the train ahead can brake")

    for name, purpose in (
        ("headway", "blocking times and minimum headways"),
        ("capacity", "mean headway, occupancy and conflict rate"),
    ):
        sub = command(name, purpose)
        sub.add_argument(
            "station",
            metavar="STATION",
            nargs="?" if name == "capacity" else None,
            help="a station, or a CSV table of times",
        )
        _reading(sub)
        sub.add_argument("--routes", metavar="A,B,...", help="the chain of routes (default: the longest)")
        sub.add_argument("--setting", default="6s", metavar="TIME", help="to set a route (default: 6s)")
        sub.add_argument("--sighting", default="12s", metavar="TIME", help="to read a signal (default: 12s)")
        sub.add_argument("--release", default="3s", metavar="TIME", help="to release a block (default: 3s)")
        if name == "headway":
            _writing(sub, "write the blocking-time stairway as SVG", required=False)
    sub.add_argument("--mix", metavar="TYPE=N,...", help="the number of trains of each type")
    sub.add_argument("--period", default="60min", metavar="TIME", help="in which they run (default: 60min)")
    sub.add_argument("--traffic", metavar="ROUTE=N,...", help="weights for the conflict rate")
    sub.add_argument(
        "--observed", type=Path, metavar="FILE", help="a CSV of planned and observed running times and headways"
    )

    sub = command("moving-block", "prove that a train keeps within its limit of authority", station=True)
    sub.add_argument("--train", metavar="TYPE", help="default: every type in the station")
    _writing(sub, "write a counterexample as SVG", required=False)
