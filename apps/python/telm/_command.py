"""The flags of telm-analyze as the package installs it. All else is the compiled command's own code."""

import argparse
import math
import signal

from ._native import engine

_MOST_THREADS = 1024


def _periods(text: str) -> list[float]:
    return [float(word) for word in text.split(",")]


def parse() -> argparse.Namespace:
    """The engine calls this, and reads the fields of its CommandLine from the result."""
    parser = argparse.ArgumentParser(
        "telm-analyze",
        description="Nonlinear random vibration of the structure in a problem file.",
        epilog="Exit status: 0 done; 1 an analysis did not converge or reach its c.o.v.; 2 bad input.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("problem", nargs="?", metavar="PROBLEM.json", help="The problem file")
    add("--version", action="version", version=f"telm-analyze {engine.version}")
    add("--json", action="store_true", help="Print the result as JSON in place of the tables")
    add("--out", metavar="DIR", help="Also write result.json, report.html, and CSV and SVG files here")
    add("--threads", metavar="N", type=int, default=0, help="Threads to use; 0, the default, takes every core")
    add("--record", metavar="FILE", help="Describe a ground-motion file and give its response spectrum")
    add("--step", metavar="SECONDS", type=float, help="The record's time step, if its file gives none")
    add("--units", help="The record's units, if its file gives none: g, m/s^2, cm/s^2, ...")
    add("--channel", metavar="N", type=int, help="The record's channel or column, from 0, if it has several")
    add("--periods", metavar="T,...", type=_periods, help="The periods of its spectrum, in seconds, between commas")
    add("--damping", metavar="RATIO", type=float, help="The damping ratio of that spectrum; the default is 0.05")
    line = parser.parse_args()
    of_record = (line.step, line.units, line.channel, line.periods, line.damping)
    rules = {
        "give either a problem file or --record FILE": (line.problem is None) != (line.record is None),
        "the flags of a record need --record": line.record is not None or all(flag is None for flag in of_record),
        "--out needs the name of a folder": line.out != "",
        "--channel is out of range": abs(line.channel or 0) < 2**31,
        "--periods must be positive numbers": all(0 < period < math.inf for period in line.periods or []),
        "--damping must be at least 0 and below 1: 5% is written 0.05": 0 <= (line.damping or 0) < 1,
        f"--threads must be from 0 to {_MOST_THREADS}": 0 <= line.threads <= _MOST_THREADS,
    }
    for message, holds in rules.items():
        if not holds:
            parser.error(message)
    return line


def main() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return engine.command()
