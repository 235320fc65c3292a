"""symriesz sweep"""

from argparse import Namespace

from symriesz.cli.common import check_outputs, emit, executor
from symriesz.experiments.sweeps import Trial, sweep
from symriesz.text.writing import csv_text


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out])
    with executor(arguments.jobs) as pool:
        trials = sweep(
            arguments.name, arguments.n, arguments.delta, arguments.seeds, arguments.rule,
            noise_known=not arguments.unknown_noise, executor=pool,
        )  # fmt: skip
    emit(csv_text(Trial._fields, trials), arguments.out)
