"""telm-analyze as the package installs it: the flags and the exit status of apps/analyze, on the package's engine."""

import argparse
import io
import os
import signal
import sys

from ._analysis import CODE_PAGE_WARNING, Result
from ._native import engine
from ._progress import progress_line

DONE, INCOMPLETE, BAD_INPUT = 0, 1, 2


def _parse() -> argparse.Namespace:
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
    add("--record", metavar="FILE", help="Describe a ground-motion file; no problem is run")
    add("--step", metavar="SECONDS", type=float, help="The record's time step, if its file gives none")
    add("--units", help="The record's units, if its file gives none: g, m/s^2, cm/s^2, ...")
    add("--channel", metavar="N", type=int, help="The record's channel or column, from 0, if it has several")
    line = parser.parse_args()
    if (line.problem is None) == (line.record is None):
        parser.error("give either a problem file or --record FILE")
    if line.record is None and (line.step, line.units, line.channel) != (None, None, None):
        parser.error("--step, --units and --channel need --record")
    if line.out is not None and (line.record is not None or not line.out):
        parser.error("--out needs the name of a folder, and a problem file")
    if max(abs(line.threads), abs(line.channel or 0)) >= 2**31:
        parser.error("--threads or --channel is out of range")
    return line


def _complain(message: str) -> None:
    print(f"telm-analyze: {message}", file=sys.stderr)


def _analyze(line: argparse.Namespace) -> int:
    if line.out:
        engine.check_output_folder(line.out)
    with progress_line(None) as show:
        fields = engine.analyze((None, line.problem), line.threads, line.out is not None, show)
    if fields["from_code_page"]:
        _complain(CODE_PAGE_WARNING)
    result = Result(fields)
    if line.out:
        result.save(line.out)
    print(result.to_json() if line.json else fields["text"], end="", flush=True)
    if line.out and not line.json:
        print(f"\nThe report is {os.path.join(line.out, 'report.html')}", flush=True)
    for failure in result.get("failures", []):
        _complain(failure)
    return DONE if result["complete"] else INCOMPLETE


def main() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    line = _parse()
    try:
        if line.record is None:
            return _analyze(line)
        print(engine.describe_record(line.record, line.step, line.units, line.channel, line.json), end="", flush=True)
        return DONE
    except MemoryError:
        _complain("the problem does not fit in memory")
    except (ValueError, RuntimeError, OSError) as error:
        _complain(str(error))
    return BAD_INPUT
