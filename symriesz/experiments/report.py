"""Run the paper's experiments by name, and write them up in one report."""

import difflib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from symriesz.display.figures import new_figure, save_figure
from symriesz.errors import InputError, MissingExtraError, collecting_doubts, warn
from symriesz.experiments import contests, noise_free, noisy, paper_tables
from symriesz.experiments.findings import Findings, Outcome, Settings
from symriesz.progress import track
from symriesz.text.writing import check_writable, write_text

EXPERIMENTS: dict[str, Callable[[Settings], Findings]] = {
    "representers": noise_free.representers,
    "orthonormal": noise_free.orthonormal,
    "tp1": partial(paper_tables.accuracy, "tp1"),
    "tp1-noisy": partial(noisy.artificial, "tp1"),
    "tp2": partial(paper_tables.accuracy, "tp2"),
    "tp2-noisy": partial(noisy.artificial, "tp2"),
    "galerkin": contests.galerkin,
    "fdem1": partial(paper_tables.accuracy, "fdem1"),
    "fdem1-noisy": noisy.smooth_profile,
    "splines": contests.splines,
    "fdem2": partial(noisy.rough_profile, "fdem2"),
    "fdem3": partial(noisy.rough_profile, "fdem3"),
}
_INTRODUCTION = """# The paper's experiments, recomputed

The method and the claims are those of P. Díaz de Alba, L. Fermo, F. Pes and G. Rodriguez,
*Regularized minimal-norm solution of an overdetermined system of first kind integral equations*.
Claims are paraphrased, and each verdict is computed from the figures beside it. The paper shows
single noise draws, so its κ and its curves cannot be matched exactly. Plots show the first seed.
"""


def chosen(names: Sequence[str]) -> list[str]:
    for name in names:
        if name != "all" and name not in EXPERIMENTS:
            close = difflib.get_close_matches(name, EXPERIMENTS, 1)
            hint = f"did you mean {close[0]!r}? " if close else ""
            raise InputError(
                f"unknown experiment {name!r}; {hint}choose all or from {', '.join(EXPERIMENTS)}"
            )
    return list(EXPERIMENTS) if "all" in names else list(dict.fromkeys(names))


def run(names: Sequence[str], settings: Settings, folder: Path | None = None) -> list[Findings]:
    """With a folder, also write `report.md` there, with each table and figure as a file."""
    if folder is not None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot create the folder {folder}: {error.strerror}") from error
        check_writable(folder / "report.md")
    results, sections, unplotted = [], [], None
    for name in track(names, "experiments"):
        with collecting_doubts():  # rough profiles and blow-ups are the point here
            results.append(findings := EXPERIMENTS[name](settings))
            if folder is None:
                continue
            try:
                figure, axes = new_figure(*findings.panels)
            except MissingExtraError as missing:
                unplotted = missing
            else:
                findings.draw(axes)
                save_figure(figure, folder / f"{name}.png")
        sections.append(_section(name, findings, folder, plotted=unplotted is None))
    if folder is not None:
        write_text(
            folder / "report.md", "\n".join([_INTRODUCTION, _differences(results), *sections])
        )
    if unplotted is not None:
        warn(f"the report has no figures: {unplotted}")
    return results


def _differences(results: Sequence[Findings]) -> str:
    found: dict[Outcome, list[str]] = {outcome: [] for outcome in Outcome}
    for findings in results:
        for v in findings.verdicts:
            found[v.outcome].append(f"- *{findings.title}.* Paper: {v.claim} Here: {v.finding}")
    agreeing, better, contradicting = map(len, found.values())
    lines = [
        "## Where the results differ",
        "",
        f"{agreeing} of {agreeing + better + contradicting} claims hold as stated. Results better "
        f"than the paper's: {better}. Results that contradict it: {contradicting}.",
    ]
    for outcome in filter(found.get, (Outcome.BETTER, Outcome.CONTRADICTS)):
        lines += ["", f"### {outcome}", "", *found[outcome]]
    return "\n".join([*lines, ""])


def _section(name: str, findings: Findings, folder: Path, plotted: bool) -> str:
    for table in findings.tables:
        write_text(folder / f"{name}.csv", table.csv())
        write_text(folder / f"{name}.tex", table.latex())
    parts = [f"## {findings.title}\n", *(table.markdown() for table in findings.tables)]
    parts += ["".join(f"- {verdict}\n" for verdict in findings.verdicts)]
    return "\n".join(parts + [f"![{findings.title}]({name}.png)\n"] * plotted)
