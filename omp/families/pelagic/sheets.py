"""How this fishery's sheets are kept."""

CONVENTIONS = None
