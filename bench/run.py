"""Measures signbusd against its targets, beside ser2net and LCDd. Run it with `make bench`.

It exits with 1 if a measure could not be taken or a device model saw a rule broken. A missed
target is only reported, since the figures depend on the machine and on what else it is doing.
"""

import argparse
import os
import platform
import re
import sys
import textwrap
from collections import Counter
from pathlib import Path

from measures import MEASURES, Row
from rig import Rig

VERDICTS = {True: "met", False: "MISSED", None: ""}


def parse_arguments() -> list[str]:
    methods = "\n".join(
        textwrap.fill(" ".join(str(measure.__doc__).split()), 79, initial_indent=f"  {name:12}",
                      subsequent_indent=" " * 14) for name, measure in MEASURES.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"measures:\n{methods}",
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", nargs="*", help="the default is all")
    names: list[str] = parser.parse_args().measure
    for name in names:
        if name not in MEASURES:
            parser.error(f"there is no measure {name}; choose from {', '.join(MEASURES)}")
    return names or list(MEASURES)


def print_machine() -> None:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    print(f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, "
          f"{memory:.0f} GiB, Linux {platform.release()}")
    print(f"CFLAGS {os.environ.get('BENCH_CFLAGS', 'unknown').strip()}; "
          f"load average at the start {os.getloadavg()[0]:.2f}\n")


def print_row(measure: str, target: str, result: str, verdict: str) -> None:
    print(f"{measure:37} {target:22} {result:35} {verdict}".rstrip(), flush=True)


def main() -> int:
    names = parse_arguments()
    broken_rules: list[str] = []
    is_complete = True
    print_machine()
    print_row("Measure", "Target", "Result", "")
    for name in names:
        try:
            with Rig(broken_rules) as rig:
                rows: list[Row] = list(MEASURES[name](rig))
        except (AssertionError, OSError, RuntimeError) as failure:
            print(f"{name}: could not be measured: {failure}", file=sys.stderr)
            is_complete = False
            continue
        for row in rows:
            print_row(row.measure, row.target, row.result, VERDICTS[row.is_met])
    print_row("Rules broken, in any device model", "none", str(len(broken_rules)),
              VERDICTS[not broken_rules])
    for rule, count in Counter(broken_rules).most_common(10):
        print(f"  {count} x {rule}")
    return 0 if is_complete and not broken_rules else 1


if __name__ == "__main__":
    sys.exit(main())
