"""Why proofs failed, grouped into a table."""

import re
from collections import defaultdict
from collections.abc import Iterable

from harness.table import Row

ROWS = 12
WIDTH = 110


def commonest(failures: Iterable[tuple[str | None, str]]) -> list[Row]:
    """Rows for pairs of a reason and a place. Reasons that differ in names and numbers are one."""
    places = defaultdict(list)
    for reason, place in failures:
        first_line = str(reason).partition("\n")[0]
        general = re.sub(r"(?<=[%@])(?!llvm\.)[\w.$-]+|\b\d+\b", "_", first_line)
        places[general[:WIDTH]].append(place)
    ranked = sorted(places.items(), key=lambda group: -len(group[1]))
    return [
        {"reason": reason, "count": len(found), "such as": found[0][:60]}
        for reason, found in ranked[:ROWS]
    ]
