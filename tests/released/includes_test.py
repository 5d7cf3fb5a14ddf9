"""Each released public header still exists, and still brings the public headers that it brought then."""

import functools
import re
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
INCLUDE = HERE.parent.parent / "include" / "telm"


@functools.cache
def reached(header):
    direct = re.findall(r'^#include "telm/([^"]+)"', (INCLUDE / header).read_text(encoding="utf-8"), re.M)
    return frozenset(direct).union(*map(reached, direct))


def missing(header, wanted):
    """A header that only forwards is as good as those that it forwards to."""
    if wanted in reached(header):
        return False
    if not (INCLUDE / wanted).read_text(encoding="utf-8").startswith("// This header has moved."):
        return True
    return any(missing(header, target) for target in reached(wanted))


lines = [line.split(":") for listing in HERE.glob("*/includes.txt") for line in listing.read_text().splitlines()]
lost = [f"{header} lost {other}" for header, others in lines for other in others.split() if missing(header, other)]
print(*lost, f"{len(lines)} released headers checked", sep="\n")
sys.exit(1 if lost or not lines else 0)
