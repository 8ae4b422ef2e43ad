"""`omp tune` and `omp trade-off`: control parameters that meet a target."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from omp.cli import options
from omp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from omp.core.family import Family
    from omp.rules.procedures import Procedure

Risk = Annotated[float | None, typer.Option("--risk", "--sardine-risk", metavar="P", help="Target for sardine risk.")]
AnchovyRisk = Annotated[float | None, typer.Option(metavar="P", help="Target for anchovy risk.")]
LeftwardShift = Annotated[
    float | None,
    typer.Option(metavar="RATIO", help="Target for final sardine biomass over its unfished level, at percentile 20."),
]


def tune(
    procedure: options.ProcedureName,
    risk: Risk = None,
    anchovy_risk: AnchovyRisk = None,
    leftward_shift: LeftwardShift = None,
    catch: Annotated[
        float | None, typer.Option(metavar="X", help="Target for the average catch; for hake, in 2011-2020.")
    ] = None,
    statistic: Annotated[
        str | None, typer.Option(metavar="NAME", help="Any other statistic, from `omp list --statistics`.")
    ] = None,
    level: Annotated[float | None, typer.Option("--target", metavar="X", help="Target for --statistic.")] = None,
    summary: Annotated[
        str | None, typer.Option(metavar="mean|median|pN", help="Summarise the statistic in another way, such as p20.")
    ] = None,
    years: Annotated[str | None, typer.Option(metavar="FROM-TO", help="Take the statistic over these years.")] = None,
    relative_to: Annotated[
        str | None,
        typer.Option(metavar="PROCEDURE", help="Make the target a ratio to this procedure's, in the same futures."),
    ] = None,
    parameter: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What to move. Default: alpha for anchovy, else the procedure's main one."),
    ] = None,
    bounds: Annotated[tuple[float, float] | None, typer.Option(metavar="LOW HIGH", help="Where to search.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the tuned candidate as TOML.")] = None,
    model: options.ModelName = None,
    reading: options.Reading = None,
    changes: options.Changes = None,
    *,
    runs: options.SingleRuns,
    out: options.Output,
) -> None:
    """Find the value of a control parameter that meets one target, with its 95% Monte Carlo interval.

    If the target is out of reach, the nearest result is shown, nothing is saved, and the exit code is 1.

    \b
    Examples:
      omp tune omp18 --risk 0.2
      omp tune omp18-cmp4 --leftward-shift 0.68 --save tuned.toml
      omp tune omp18-cmp4 --model omp18 --statistic sardine_risk --target 1 --relative-to omp18
      omp tune hake-a1a --catch 145
    """
    target = options.destination(out)
    options.check_extra("--save", save, (".toml",), out.output)
    if (statistic is None) != (level is None):
        raise InputError("--statistic and --target go together, as in --statistic sardine_catch --target 90.")

    from omp.analysis import tuning
    from omp.simulation import loop

    named = options.chosen_procedure(procedure, changes, reading)
    chosen, operating = loop.paired(named, model)
    shares = {"risk": risk, "anchovy_risk": anchovy_risk, "leftward_shift": leftward_shift}
    goals = _goals(operating.declared, shares, catch, windowed=bool(years), relative=relative_to is not None)
    if statistic is not None and level is not None:
        goals.append((statistic, level))
    if len(goals) != 1:
        flags = ", ".join(map(_flag, operating.declared.targets))
        raise InputError(
            f"Give one target: {flags}{', or ' if flags else ''}--statistic with --target."
            + (" `omp trade-off` meets both risks at once." if None not in (risk, anchovy_risk) else "")
        )
    baseline = None if relative_to is None else options.chosen_procedure(*options.with_changes(relative_to))
    with options.noting(), options.working(f"Tuning {chosen.label}"):
        result = tuning.tune(
            chosen,
            *goals[0],
            parameter=parameter,
            model=operating,
            summary=summary,
            years=years,
            relative_to=baseline,
            bounds=bounds,
            **runs,
        )
    target.send(result.frame())
    options.note_setting(chosen, [operating], runs)
    options.note(result.message)
    if not result.reached:
        if save:
            options.note(f"{save} is not written.")
        raise typer.Exit(1)
    if save:
        # Whatever the model's data settled is saved too, or the rule would move with later data.
        settled = {name: value for name, value in chosen.parameters.items() if value != named.parameters[name]}
        values = settled | options.settings(changes) | {result.parameter: result.value}
        about = f"{result.message} Model {operating.name}, {runs['replicates']} replicates, seed {runs['seed']}."
        options.save(save, _candidate(procedure, chosen, values, about, save))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _goals(
    family: "Family", shares: dict[str, float | None], catch: float | None, windowed: bool, relative: bool
) -> list[tuple[str, float]]:
    """The statistic and the level that each of the flags asks for."""
    from omp.core.quantities import MASS
    from omp.simulation.statistics import describe

    goals = []
    for flag, level in (shares | {"catch": catch}).items():
        if level is None:
            continue
        if flag not in family.targets:
            usual = "".join(f"{_flag(each)}, or " for each in family.targets)
            raise InputError(f"{_flag(flag)} does not apply. For {family.label}, give {usual}--statistic and --target.")
        statistic = family.targets[flag]
        if flag in shares and not relative and not 0 <= level <= 1:
            raise InputError(f"The target for {statistic} is {level:g}, but it should be from 0 to 1, as in 0.15.")
        if not 0 <= level <= (limit := family.limits[0]).most:
            unit = "thousand tonnes" if limit.unit == MASS else limit.unit.name
            usual = f"in {unit}, from 0 to {limit.most:g}" if limit.most < math.inf else "zero or more"
            raise InputError(f"{_flag(flag)} is {level:g}, but it should be {usual}.")
        own_years = describe(family, statistic).own_years
        goals.append((own_years[2] if own_years and windowed else statistic, level))
    return goals


def _candidate(name: str, chosen: "Procedure", values: dict[str, Any], description: str, path: Path) -> str:
    """A candidate's file that starts from what the command named, wherever the file is put."""
    import tomlkit

    from omp.core.definitions import FORMAT
    from omp.rules.procedures import FILES

    base = options.reference(FILES, name, Path(), path)
    file = {"format": FORMAT, "label": f"{chosen.label}, tuned", "description": description, "base": base}
    file |= {"reading": chosen.reading, "parameters": values}
    if chosen.schedule:
        file["schedule"] = {name: {str(y): v for y, v in points.items()} for name, points in chosen.schedule.items()}
    return tomlkit.dumps(file)


def trade_off(
    procedure: options.ProcedureName,
    risk: Risk = None,
    anchovy_risk: AnchovyRisk = None,
    leftward_shift: LeftwardShift = None,
    points: Annotated[int, typer.Option(metavar="N", help="Points on the curve.")] = 10,
    figure: options.FigureOption = None,
    model: options.ModelName = None,
    reading: options.Reading = None,
    changes: options.Changes = None,
    *,
    runs: options.Runs,
    out: options.Output,
) -> None:
    """Trace sardine catch against anchovy catch within limits on both risks, and mark the corner point.

    A risk that is not given is the one that the procedure itself runs.

    \b
    Example:
      omp trade-off omp18 --risk 0.2 --anchovy-risk 0.08 --figure curve.png
    """
    target = options.destination(out)
    options.check_figure(figure, out.output)

    from omp.analysis import tradeoffs
    from omp.simulation import loop

    chosen, operating = loop.paired(options.chosen_procedure(procedure, changes, reading), model)
    curve = tradeoffs.trade_off(
        chosen,
        operating,
        sardine_risk=risk,
        anchovy_risk=anchovy_risk,
        leftward_shift=leftward_shift,
        points=points,
        **runs,
    )
    target.send(curve)
    options.note_setting(chosen, [operating], runs)
    if figure:
        options.save_figure(figure, lambda: _draw(curve, chosen))


def _draw(curve: "pd.DataFrame", chosen: "Procedure") -> "Figure":
    from omp.display import plots

    figure, ax = plots.panels()
    plots.trade_off(ax, curve, colour=plots.colour(chosen.name), marker=".")
    ax.set_title(f"{chosen.label}. The diamond is the corner point", parse_math=False)
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    return figure
