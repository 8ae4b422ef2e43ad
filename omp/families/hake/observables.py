"""What is observed of the real fishery."""

from omp.core.observables import Monitoring, Observable

OBSERVABLES: dict[str, Observable] = {}
MONITORING = Monitoring()
