"""A derived table, proved before it is handed over."""

from collections.abc import Collection
from dataclasses import replace

from dsl.station.model import Route, Station
from dsl.station.track import Track
from verifier.check.clock import Clock
from verifier.check.grading import unusable_routes
from verifier.check.run import check
from verifier.check.vacuity import work_routes
from verifier.design.derive.distances import sized
from verifier.design.derive.short import is_short
from verifier.design.derive.table import derive, without_table
from verifier.options import Options
from verifier.results import Result, Story

MOST_DROPPED = 200


def derive_and_prove(
    layout: Station, options: Options, *, swing: bool = False, worked: bool = False
) -> tuple[Result, list[str]]:
    """The result for the derived station, and where the layout allows no safe route.

    A route that the proof finds unsafe is replaced if a flicker freed it, and otherwise dropped; and the rest is proved
    again. With no table yet at the time limit, it raises `OutOfTime`. If the routes are to be `worked`, a proved
    result says how far each could be.
    """
    clock, bare = Clock(options), replace(without_table(layout), routes=layout.routes)
    if len(bare.properties) < len(layout.properties):
        bare = replace(bare, notes=(*bare.notes, "properties that name routes of the old table were left out"))
    too_short: list[str] = []
    dropped: dict[str, str] = {}

    def table() -> tuple[Station, list[str]]:
        with clock.limit("deriving"):
            derived = derive(bare, swing=swing, too_short=too_short)
        return sized(derived.station), derived.omitted

    station, omitted = table()
    for _ in range(MOST_DROPPED):
        station = _without(station, dropped)
        result = check(station, clock.options, thorough=False)
        story = next((item.story for item in result.properties if item.story and not item.story.witness), None)
        used = [station.routes[name] for kind, name in story.involved if kind == "route"] if story else []
        if story is None or not used:
            break
        if freed := [route.name for route in used if _freed_by_a_flicker(station, route, story)]:
            too_short.append(freed[0])
            station, omitted = table()
        else:
            exposed = {name for kind, name in story.ending.elements if kind == "section"}
            worst = max(used, key=lambda route: not exposed.isdisjoint(route.lock))
            dropped[worst.name] = f"{worst.name}: with it, {story.ending.message}{_fault_in(story)}"
    if worked and result.proof:
        result = replace(result, exercises=tuple(work_routes(Track(result.station), clock, clock.progress)))
    return result, [*omitted, *dropped.values()]


def of_no_use(result: Result) -> list[str]:
    """A note for each route that is safe only in that it cannot be worked."""
    found = unusable_routes(result.station, result.exercises, (), proved=True)
    return [f"{finding.message} [{finding.code}]" for finding in found]


def _freed_by_a_flicker(station: Station, route: Route, story: Story) -> bool:
    faults = {event.name for event in story.scenario.start if event.kind == "fault"}
    return is_short(station, route) and not faults.isdisjoint(("power", f"section {route.lock[0]}"))


def _fault_in(story: Story) -> str:
    return "".join(f", after a fault of {event.name}" for event in story.scenario.start if event.kind == "fault")


def _without(station: Station, names: Collection[str]) -> Station:
    """With no word of those routes in the others' rows."""

    def row(route: Route) -> Route:
        conditions = tuple(c for c in route.conditions if c.cell != "conflicts" or c.name not in names)
        return replace(route, conflicts=tuple(c for c in route.conflicts if c not in names), conditions=conditions)

    if not names:
        return station
    return replace(station, routes={name: row(route) for name, route in station.routes.items() if name not in names})
