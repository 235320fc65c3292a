"""symriesz fdem"""

import sys
from argparse import Namespace
from typing import Any

import numpy as np

from symriesz import fdem, plots
from symriesz.cli.common import check_outputs, emit
from symriesz.display.figures import new_figure, plot_format, save_figure
from symriesz.errors import InputError
from symriesz.text import numbers


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out, arguments.plot], arguments.survey)
    if arguments.plot:
        plot_format(arguments.plot)
    survey = fdem.read_survey(
        arguments.survey,
        device=arguments.device,
        orientation=arguments.orientation,
        height=arguments.height,
        join_within=arguments.join_within,
        depths=arguments.depths,
    )
    numbers.integer(arguments.sounding, "--sounding", 0, len(survey.readings) - 1)
    profiles = fdem.invert(
        survey,
        noise=arguments.noise,
        depths=arguments.depths,
        gain=_per_coil(arguments.gain),
        offset=_per_coil(arguments.offset),
        nonnegative=arguments.nonnegative,
    )
    emit(profiles.to_csv(), arguments.out)
    if arguments.plot:
        figure, axes = new_figure(1, 2)
        plots.section(profiles, axes[0])
        plots.profile(profiles, axes[1], sounding=arguments.sounding).set_title(
            f"sounding {arguments.sounding}"
        )
        save_figure(figure, arguments.plot)
    print(
        f"{len(profiles.misfit):,} soundings, {_coverage(survey)}, noise {profiles.noise}, "
        f"median misfit {np.nanmedian(profiles.misfit):.2g}%",
        file=sys.stdout if arguments.out else sys.stderr,
    )


def _coverage(survey: fdem.Survey) -> str:
    pairs = f"{len(survey.coils)} coil pairs"
    if survey.joined is None:
        return pairs
    if not survey.joined:
        return f"0 joined, at most {np.isfinite(survey.readings).sum(axis=1).max()} coil pairs each"
    return f"{survey.joined:,} joined with {pairs}"


def _per_coil(items: list[str] | None) -> Any:
    named = ["=" in item for item in items or ()]
    if any(named) and not all(named):
        raise InputError(
            f"give either values or NAME=VALUE pairs, not both: {' '.join(items or ())}"
        )
    return dict(item.split("=", 1) for item in items or ()) if any(named) else items
