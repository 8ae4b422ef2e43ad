"""What advice needs for this fishery alone."""

ADVICE = None
