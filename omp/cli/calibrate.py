"""`omp calibrate`: refit an operating model."""

from pathlib import Path
from typing import Annotated

import typer

from omp.cli import options


def calibrate(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A name from `omp list`, or a model's TOML file.")],
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the fitted model as TOML.")] = None,
    replicates: Annotated[
        int | None, typer.Option(metavar="N", help="Simulated futures. Default: those of the shipped fits, 2000.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Default: that of the shipped fits, 1000, which scores do not use.")
    ] = None,
    jobs: options.Jobs = 1,
    *,
    out: options.Output,
) -> None:
    """Fit a model's parameters to its document's published cells, starting from their priors.

    NAME is fitted to every readable simulated cell, and NAME-holdout to the calibration cells alone. Your own file
    follows its base, and without one keeps to the calibration cells. The installed model is never changed. A fit can
    take minutes.

    \b
    Example:
      omp calibrate hake-rob37 --save fitted.toml
    """
    target = options.destination(out)
    options.check_extra("--save", save, (".toml",), out.output)

    import tomlkit

    from omp import models
    from omp.reproduction import calibration

    replicates = calibration.REPLICATES if replicates is None else replicates
    seed = calibration.SEED if seed is None else seed
    result = calibration.calibrate(model, replicates=replicates, seed=seed, jobs=jobs)
    if result.model.path != models.model(model).path:
        options.note(f"{model} takes all its fitted values from {result.model.name}, so this is the fit of that.")
    target.send(result.parameters.rename(columns={"shipped": "in the file"} if target.for_reading else {}))
    options.note(
        "This is a held-out fit: it saw the calibration cells alone."
        if result.held_out
        else "This is a working fit: it saw every readable simulated cell, so it predicts none of them.",
        f"The median error of the {len(result.cells)} fitted cells is {result.median_error:.1%} "
        f"({replicates} replicates, seed {seed}).",
    )
    if result.unidentified:
        options.note(
            f"These cells cannot identify {len(result.unidentified)} of the {len(result.parameters)} parameters, "
            "which keep their priors."
        )
    if not save:
        options.note("Nothing is changed. Add --save FILE.toml to keep the fit.")
        return
    file = tomlkit.parse(result.toml())
    if "base" in file:
        file["base"] = options.reference(models.FILES, str(file["base"]), result.model.path.parent, save)
    options.save(save, tomlkit.dumps(file))
