"""What is observed of hake: eight indices whose scales are arbitrary, and the catch of each species."""

import numpy as np

from omp.core.observables import Monitoring, Observable, Observed
from omp.rules.hake.indices import COASTS, SPECIES
from omp.rules.procedures import Procedure

OBSERVABLES = {
    **{
        (name := f"{kind}_{coast}_{species}"): Observable(name, f"{label} of {species}, {coast}", relative=True)
        for species in SPECIES
        for kind, label in (("cpue", "CPUE"), ("survey", "Survey"))
        for coast in COASTS
    },
    **{f"catch_{each}": Observable(f"{each}_catch", f"Catch of {each}", "kt", limit="tac") for each in SPECIES},
}


class HakeMonitoring(Monitoring):
    """The surveys have had two gears."""

    states = tuple(f"{species}_{name}" for species in SPECIES for name in ("spawning_biomass", "to_msy"))

    def complete(self, observed: Observed, procedure: Procedure | None) -> None:
        """Convert the surveys made with the old gear, by the procedure's factors, or else leave them out."""
        factors = procedure.parameters if procedure else {}
        for coast in COASTS:
            if not (old := observed.column(f"gear_{coast}") == "old").any():
                continue
            for species in SPECIES:
                name, factor = f"survey_{coast}_{species}", factors.get(f"old_gear_{species}", np.nan)
                observed.values[name] = observed.column(name) * np.where(old, factor, 1.0)
                done = "left out, as the procedure has no factor" if np.isnan(factor) else f"multiplied by {factor:g}"
                observed.notes.append(f"In the years of the old gear, {name} is {done}.")


MONITORING = HakeMonitoring()
