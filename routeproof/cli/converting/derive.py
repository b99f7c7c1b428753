"""`routeproof derive`."""

from argparse import Namespace
from dataclasses import replace

from routeproof.cli import EXITS
from routeproof.cli.common import on_the_clock, options_of, station_of, written
from routeproof.files import write_files
from routeproof.formats.ilk import ilk_text
from routeproof.output.document import result_document
from routeproof.output.terminal import say_result
from routeproof.output.text import progress, say, say_json
from verifier.design.derive.proved import derive_and_prove, of_no_use
from verifier.design.derive.short import at_the_mercy_of_a_flicker

WARNING = (
    "This table was derived and proved by Routeproof. Used unchecked in deployed data, that makes the tool class T3, "
    "for which it is not qualified: have the table reviewed. Its times are defaults unless the station gives distances."
)


def run(arguments: Namespace) -> int:
    with on_the_clock(arguments):
        layout = station_of(arguments, track=True)
    with progress() as report:
        result, omitted = derive_and_prove(layout, options_of(arguments, report), swing=arguments.swing, worked=True)
    notes = [f"no safe route {reason}" for reason in omitted]
    notes += of_no_use(result)
    notes += at_the_mercy_of_a_flicker(result.station)
    station = replace(result.station, notes=(*result.station.notes, *notes))
    if result.verdict != "proved":
        if arguments.format == "json":
            say_json(result_document(replace(result, station=station)) | {"written": [], "omitted": omitted})
        else:
            say_result(replace(result, station=station))
        say("nothing was written, since the derived table is not proved", errors=True)
        return EXITS[result.verdict]
    write_files(
        {arguments.output: ilk_text(station, arguments.output, [WARNING, *station.notes])}, force=arguments.force
    )
    return written(
        arguments, station, [arguments.output], WARNING, result.not_judged, verdict=result.verdict, omitted=omitted
    )
