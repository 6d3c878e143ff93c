"""Measures Pilotwatch, release 0.1.0 and their peers, one after the other, and prints a table in Markdown."""

import argparse
import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from benchmarks import versions
from benchmarks.options import Options
from benchmarks.parts import files, history, lines, posts, programme, readers, start
from benchmarks.table import Table

PARTS = {
    part.__name__.rpartition(".")[2]: part.measure for part in (posts, lines, files, readers, history, programme, start)
}
_NOT_FOR_THE_RELEASE = ("readers",)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="the parts to run")
    parser.add_argument("--no-release", action="store_true", help="leave out release 0.1.0")
    parser.add_argument("--size", type=float, default=1.0, help="the share of the full size, such as 0.1 for a trial")
    parser.add_argument("--influxd", default="influxd", help="InfluxDB 1.x's server")
    parser.add_argument("--bemserver-python", help="the Python of an environment with bemserver-core")
    arguments = parser.parse_args()
    if not 0.02 <= arguments.size <= 1:
        parser.error("--size must lie between 0.02 and 1")
    return arguments


@contextmanager
def _attempt(what: str, failed: list[str]) -> Iterator[None]:
    """A failure costs only the figures that were still to come from it."""
    print(f"{what} ...", file=sys.stderr)
    began = time.monotonic()
    try:
        yield
    except Exception:
        traceback.print_exc()
        failed.append(what)
    print(f"  took {time.monotonic() - began:.0f} s", file=sys.stderr)


def main() -> None:
    arguments = _arguments()
    options, table, failed = Options(arguments.size, arguments.influxd, arguments.bemserver_python), Table(), []
    with ExitStack() as cleanup:
        cleanup.callback(lambda: print(f"\n{os.cpu_count()} cores, size {options.size:g}.\n\n{table.markdown()}"))
        contestants = [versions.CURRENT]
        if not arguments.no_release:
            with _attempt("taking release 0.1.0 from git", failed):
                contestants.append(cleanup.enter_context(versions.release()))
        for name in arguments.only:
            for version in contestants[:1] if name in _NOT_FOR_THE_RELEASE else contestants:
                with _attempt(f"{name}, {version.name}", failed):
                    for figure in PARTS[name](version, options):
                        print(f"  {figure}", file=sys.stderr)
                        table.add(version, figure)
    if failed:
        sys.exit(f"\nFailed: {'; '.join(failed)}.")


main()
