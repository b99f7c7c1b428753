"""`routeproof mutate`."""

from argparse import Namespace

from routeproof.cli import EXITS
from routeproof.cli.common import on_the_clock, options_of, station_of
from routeproof.output.document import FORMAT, not_judged_document, result_document
from routeproof.output.terminal import say_not_judged, say_result
from routeproof.output.text import progress, say, say_json, say_table
from verifier.check.run import check
from verifier.design.campaign import campaign, tally


def run(arguments: Namespace) -> int:
    with on_the_clock(arguments):
        station = station_of(arguments, track=True)
    with progress() as report:
        options = options_of(arguments, report)
        result = check(station, options, thorough=False)
        proved = result.verdict == "proved"
        fates = campaign(station, options, arguments.sample, arguments.seed, result.proof) if proved else []
    counts = tally(fates)
    if not proved:
        say_json(result_document(result) | counts) if arguments.format == "json" else say_result(result)
        say("no mistakes were seeded: the station as it stands must be proved first", errors=True)
        return EXITS[result.verdict]
    if arguments.format == "json":
        document = {"format": FORMAT, "station": station.name, **counts}
        mutations = [fate._asdict() for fate in fates]
        say_json(document | {"mutations": mutations, "not_judged": not_judged_document(result.not_judged)})
    else:
        say_table(
            [
                ("in" if station.logic else "route", "mistake", "outcome", "how"),
                *((f.route, f.change, f.outcome, f.detail) for f in fates),
            ],
            "",
        )
        say()
        say_not_judged(result.not_judged)
        say(
            ("{total} mistakes: {caught} caught, {harmless} harmless, {undecided} undecided".format_map(counts), "bold")
        )
        if counts["harmless"]:
            part = "contact or term" if station.logic else "cell"
            say(f"Each harmless one shows a {part} that safety does not need, as long as all the others stand.")
    return EXITS["unknown" if counts["undecided"] else "proved"]
