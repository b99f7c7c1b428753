"""Where in an outline each claim belongs. One that belongs nowhere is proved the ordinary way."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from dsl.station.model import Port
from verifier.model.encode.world.layout import Layout
from verifier.prove.claims import Claims
from verifier.system.graph import Goal, Lemma

# Of a route: its own bits; those together with the points that it holds; and those together with its conflicts'.
# Of a section: its holders, which are bits of many routes; the track there; the overlaps and the flanks there.
Kind = Literal["route", "points", "conflicts", "holders", "section", "overlap", "flank"]
OF_ROUTES: tuple[Kind, ...] = ("route", "points", "conflicts")


class Subject(NamedTuple):
    kind: Kind
    name: str  # of a route or a section


# By family of lemmas: the kind of its subjects, and what their names are names of.
FAMILIES: dict[str, tuple[Kind, str]] = {
    **dict.fromkeys(("route_states", "freed_in_order", "no_vehicle_in_a_route"), ("route", "route")),
    **dict.fromkeys(("waiting_routes", "first_lock_occupied", "overlap_states"), ("route", "route")),
    **dict.fromkeys(("via_signals_stay_clear", "nothing_ahead_of_its_train", "no_other_train"), ("route", "route")),
    **dict.fromkeys(("points_ahead", "conditions_stay_true"), ("points", "route")),
    **dict.fromkeys(("signals_have_routes", "committed_trains"), ("section", "signal")),
    **dict.fromkeys(("overruns", "unreached_track"), ("section", "signal or section")),
    **dict.fromkeys(("one_holder", "overlaps_exclude"), ("holders", "section")),
    **dict.fromkeys(("watches", "flank_points_at_rest", "flanks_rest_on_held_points"), ("flank", "section")),
    "conflicts_exclude": ("conflicts", "route"),
    **dict.fromkeys(("duties_have_overlaps", "clear_beside_overlaps"), ("overlap", "signal")),
    "held_points": ("section", "point"),
}
OF_A_SECTION: tuple[Kind, str] = ("section", "section")
PROPERTIES: dict[str, Kind] = {
    "proceed-only-on-set-path": "holders",
    "overlap-protected": "overlap",
    "flank-protected": "flank",
}


def subjects(layout: Layout, claims: Claims, lemmas: Iterable[Lemma]) -> dict[int, list[Subject]]:
    """By claim. The very same thing may be said of two sections that all the same routes run over."""
    found: dict[int, list[Subject]] = {}
    for goal in claims.system.goals:
        subject = _of_goal(layout, goal)
        if subject and (claim := claims.number((goal.holds,), on_move=goal.on_move)) is not None:
            found.setdefault(claim, []).append(subject)
    for lemma in lemmas:
        kind, named = FAMILIES.get(lemma.family, OF_A_SECTION)
        name = _name(layout, named, lemma.subject)
        if name is not None and (claim := claims.number(lemma.clause)) is not None:
            found.setdefault(claim, []).append(Subject(kind, name))
    return found


def kind_of(lemma: Lemma) -> Kind:
    return FAMILIES.get(lemma.family, OF_A_SECTION)[0]


def _of_goal(layout: Layout, goal: Goal) -> Subject | None:
    named, _, name = goal.subject.partition(" ")
    kind = PROPERTIES.get(goal.property, "route" if named == "route" else "section")
    if kind == "flank":
        piece, _, leg = name.rpartition(".")
        found = layout.track.section_of(Port("point" if named == "point" else "crossing", piece, leg))
    else:
        found = _name(layout, named, name)
    return None if found is None else Subject(kind, found)


def _name(layout: Layout, named: str, name: str) -> str | None:
    """That of the route itself, or of the section where the element is."""
    station = layout.station
    if named == "signal or section":
        named = (
            "signal"
            if name in station.signals and (name in layout.zones or name not in station.sections)
            else "section"
        )
    if named == "point" and name in station.points:
        return station.points[name].section
    if named == "signal" and name in station.signals:
        return layout.beyond(name) or layout.in_rear(name) or ""
    return name if name in {"route": station.routes, "section": station.sections}.get(named, ()) else None
