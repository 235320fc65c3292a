"""symriesz reproduce"""

import textwrap
from argparse import Namespace
from pathlib import Path

from symriesz import limits
from symriesz.cli.common import executor
from symriesz.experiments import report
from symriesz.experiments.findings import Settings
from symriesz.text import numbers

_MOST_SEEDS = 10_000


def run(arguments: Namespace) -> None:
    names = report.chosen(arguments.names or ["tp2"])
    seeds = numbers.integer(arguments.seeds, "--seeds", 1, _MOST_SEEDS)
    for n in arguments.n or ():
        numbers.integer(n, "--n", 2, limits.HIGH_PRECISION_RANK // 2)
    folder = Path(arguments.out) if arguments.out else None
    with executor(arguments.jobs) as pool:
        settings = Settings(seeds, arguments.n, arguments.digits, pool, arguments.prove)
        results = report.run(names, settings, folder)
    blocks = []
    for findings in results:
        blocks += [getattr(table, arguments.format)() for table in findings.tables]
        if arguments.format == "text" and arguments.names and findings.verdicts:
            lines = [
                textwrap.fill(str(each), 96, subsequent_indent="  ") for each in findings.verdicts
            ]
            blocks.append("\n".join(lines) + "\n")
    print("\n".join(blocks), end="")
    if folder is not None and arguments.format == "text":
        print(f"\nThe report is {folder / 'report.md'}")
