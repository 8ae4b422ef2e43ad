"""`omp condition`: fit an operating model to a stock's catches and indices."""

from pathlib import Path
from typing import Annotated

import typer

from omp.cli import options, sheet_options
from omp.errors import InputError


def condition(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A sheet of catches and indices, or - to pipe one in.")],
    prior: Annotated[
        list[str] | None, typer.Option(metavar="NAME=MEDIAN,LOG_SD", help="A lognormal prior. Repeatable.")
    ] = None,
    fix: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Fix a parameter. Repeatable.")
    ] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the model as TOML, for --model.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the diagnostics as one HTML page.")] = None,
    draws: Annotated[int, typer.Option(metavar="N", help="Draws from the posterior that the model keeps.")] = 1000,
    seed: options.Seed = 1,
    *,
    settings: sheet_options.PlainSettings,
    out: options.Output,
) -> None:
    """Fit a surplus production model to a stock of your own, and make an operating model of it.

    The sheet has year, catch, optionally tac, and indices whose headings start with cpue, survey or index. An index's
    CVs have its heading with _cv. The parameters are r, capacity, shape, start_depletion, process_sd and index_sd.

    \b
    Example:
      omp condition stock.csv --prior r=0.4,0.5 --save stock.toml --report fit.html
    """
    target = options.destination(out)
    options.check_extra("--save", save, (".toml",), out.output)
    options.check_extra("--report", report, (".html", ".htm"), out.output)

    from omp.analysis import conditioning
    from omp.analysis.conditioning.priors import chosen

    priors = {name: _pair(name, text) for name, text in options.assignments(prior, "--prior", "r=0.4,0.5").items()}
    fixed = {name: options.value(text) for name, text in options.assignments(fix, "--set", "shape=1").items()}
    chosen(priors, fixed)  # refuse a strange name before it is taken for another keyword
    with options.noting() as notes:
        fit = conditioning.condition(file, priors=priors, draws=draws, seed=seed, **settings, **fixed)
        target.send(fit.estimates)
        years = fit.series.years
        options.note(
            f"Fitted to the catches of {years[0]} to {years[-2]}, and to {', '.join(fit.series.indices)}: "
            f"{fit.effective_draws:.0f} effective draws, seed {seed}. The biomass is that at the start of {years[-1]}."
        )
        notes += fit.notes
    if save:
        options.save(save, fit.toml())
    if report:
        from omp.display.fit import page

        with options.working("Refitting without the last years"):
            html = page(fit)
        options.save(report, html)


def _pair(name: str, text: str) -> tuple[float, float]:
    try:
        median, log_sd = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--prior takes a median and a log-SD, as in r=0.4,0.5, not '{name}={text}'.") from None
    return median, log_sd
