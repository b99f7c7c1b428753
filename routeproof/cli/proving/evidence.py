"""`routeproof evidence`."""

from argparse import Namespace

from routeproof.cli import EXITS
from routeproof.cli.common import on_the_clock, options_of, station_of, strictly
from routeproof.evidence import Evidence, timestamp
from routeproof.files import write_folder
from routeproof.output.document import result_document
from routeproof.output.terminal import say_not_judged, verdict_line
from routeproof.output.text import STYLES, progress, say, say_json
from verifier.check.run import check
from verifier.design.campaign import campaign
from verifier.model.faults import with_faults


def run(arguments: Namespace) -> int:
    with on_the_clock(arguments):
        station, created = station_of(arguments, faults=False), timestamp()
    with progress() as report:
        options = options_of(arguments, report)
        result = check(with_faults(station, arguments.faults), options)
        seeding = arguments.mutate is not None and result.verdict == "proved"
        fates = campaign(result.station, options, arguments.mutate, proof=result.proof) if seeding else None
        report("writing the report", 0, 0)
        files = Evidence(station, arguments.faults, result, fates, created).files()
    write_folder(arguments.out, files, force=arguments.force, job="evidence")
    certificate = arguments.out / "certificate.json"
    if "certificate.json" not in files and certificate.exists():
        say(("warning: ", STYLES["warning"]), f"{certificate} is not from this run, and was left alone", errors=True)
    if arguments.format == "json":
        say_json(result_document(result) | {"written": [str(arguments.out / name) for name in sorted(files)]})
    else:
        say_not_judged(result.not_judged)
        say((f"{result.verdict}: ", STYLES[result.verdict]), verdict_line(result))
        say(
            f"wrote {arguments.out / 'report.html'}",
            f" and {certificate}" if "certificate.json" in files else ", and no certificate",
        )
    return strictly(EXITS[result.verdict], arguments, result.not_judged, result.findings)
