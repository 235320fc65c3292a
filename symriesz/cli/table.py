"""symriesz table"""

from argparse import Namespace
from pathlib import Path

from symriesz.cli.common import check_outputs, emit, executor
from symriesz.display.accuracy import notes
from symriesz.display.figures import new_figure, plot_format, save_figure
from symriesz.errors import PrecisionError, warn
from symriesz.experiments.accuracy import accuracy_table


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out, arguments.plot], [Path(arguments.problem)])
    if arguments.plot:
        plot_format(arguments.plot)
    with executor(arguments.jobs) as pool:
        table = accuracy_table(
            arguments.problem, arguments.n, order=arguments.order, digits=arguments.digits,
            prove=arguments.prove, executor=pool,
        )  # fmt: skip
    if all(row.max_error is None for row in table.rows):
        raise PrecisionError(f"no row could be computed. {' '.join(notes(table.rows))}")
    emit(getattr(table, arguments.format)(), arguments.out)
    if arguments.out:
        for note in notes(table.rows):
            warn(note)
    if arguments.plot:
        figure, (ax,) = new_figure()
        table.plot(ax)
        save_figure(figure, arguments.plot)
