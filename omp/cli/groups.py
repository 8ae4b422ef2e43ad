"""Lets a command take several options as one argument, so that each set of options is declared once."""

import inspect
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any

#: Each option's annotation and default, by name.
Options = dict[str, tuple[Any, Any]]


class Group:
    """Marks an argument, as in `Annotated[dict, Group(dict, seed=(Seed, 1))]`, that `make` builds from options.

    `more` gives options that are slow to find, and is called only for a command that needs them.
    """

    def __init__(
        self, make: Callable[..., Any], more: Callable[[], Options] = dict, /, **options: tuple[Any, Any]
    ) -> None:
        self.make, self._more, self._given = make, more, options

    @cached_property
    def options(self) -> list[inspect.Parameter]:
        """Return each option as an argument of a function."""
        return [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
            for name, (annotation, default) in (self._given | self._more()).items()
        ]


def ungrouped(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command as Typer needs it, with an argument for each option of each group."""
    groups, parameters = {}, []
    for each in inspect.signature(command).parameters.values():
        mark = getattr(each.annotation, "__metadata__", [None])[0]
        if isinstance(mark, Group):
            groups[each.name] = mark
        parameters += mark.options if isinstance(mark, Group) else [each]

    @wraps(command)
    def run(**values: Any) -> None:
        made = {name: g.make(**{o.name: values.pop(o.name) for o in g.options}) for name, g in groups.items()}
        command(**values, **made)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
