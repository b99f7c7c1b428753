"""Where a route's own logic meets the rest of the station. An edit of its row changes what these are made of."""

from collections.abc import Mapping

from verifier.model.encode.table import Table
from verifier.system.formula import Formula, any_of
from verifier.system.graph import System


def landmarks(system: System, table: Table) -> dict[str, int]:
    """Their literals, under names that an edit leaves as they are."""
    commands, found = table.commands, {f"next {system.names[node]}": value for node, value in system.next.items()}
    for route in commands.holders.states:
        bits = {"set": [route.set], "kept": route.kept, "overlap": route.overlaps, "relies": route.relies}
        for kind, formulas in bits.items():
            found |= {f"released {kind} {n} {route.row.name}": bit.literal for n, bit in enumerate(formulas)}
    found |= {f"puts back {route}": formula.literal for route, formula in commands.puts_back.items()}
    for (element, way), calls in commands.calls.items():
        found |= {f"calls {way} {element} {route}": when.literal for route, when in calls}
        found[f"called {way} {element}"] = any_of(when for _, when in calls).literal
    shared: dict[str, Mapping[str, Formula]] = {"free": commands.requests.free, "thrown": commands.thrown}
    shared |= {"locked": commands.holders.points, "held": commands.holders.sections}
    for kind, by_name in shared.items():
        found |= {f"{kind} {name}": formula.literal for name, formula in by_name.items()}
    return found
