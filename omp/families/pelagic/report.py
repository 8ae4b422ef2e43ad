"""This fishery's parts of the comparison report."""

PANELS = None
STRESSES = ()
