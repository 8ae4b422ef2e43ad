"""Pickles that hold the user's own code, with the values that its names have now."""

import inspect
import io
import pickle
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from omp.errors import InputError


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Copies what is defined in the user's own modules, as cloudpickle does for a script or a notebook."""

    def dump(self, value: object) -> None:
        """Write one value."""
        self._registered: list[ModuleType] = []
        try:
            super().dump(value)
        finally:
            for module in self._registered:
                cloudpickle.unregister_pickle_by_value(module)

    def reducer_override(self, part: object) -> Any:
        """Say how to rebuild one object."""
        name = part.__name__ if isinstance(part, ModuleType) else getattr(part, "__module__", None)
        if _is_users_module(name) and name not in cloudpickle.list_registry_pickle_by_value():
            self._registered.append(sys.modules[str(name)])
            cloudpickle.register_pickle_by_value(self._registered[-1])
        reduced = super().reducer_override(part)
        if isinstance(part, FunctionType) and reduced is not NotImplemented:
            # Cloudpickle overlooks a global name that is read only by a class defined within the function.
            _, slots = reduced[2]
            wanted = [name for name in _names_in_classes(part.__code__) if name in part.__globals__]
            slots["__globals__"] |= {name: part.__globals__[name] for name in wanted}
        return reduced


def pack(value: object) -> bytes:
    """Pickle a value along with the user's own code, which a worker may not have or may hold an old copy of."""
    packed = io.BytesIO()
    try:
        Pickler(packed).dump(value)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"Your function uses something that cannot be sent to another process: {error}.") from None
    return packed.getvalue()


def _is_users_module(name: object) -> bool:
    """Whether a module is a Python file that belongs to neither omp, Python nor an installed library."""
    if not isinstance(name, str) or name.partition(".")[0] in {"omp", "__main__", *sys.stdlib_module_names}:
        return False
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return file.endswith(".py") and "site-packages" not in file and "dist-packages" not in file


def _names_in_classes(code: CodeType) -> Iterator[str]:
    if not code.co_flags & inspect.CO_OPTIMIZED:  # the body of a class, not of a function
        yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in_classes(inner)
