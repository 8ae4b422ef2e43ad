"""A user's functions are pickled when a procedure is made, and every run works on copies of its own.

So no run can see what another left behind, whatever their order and whichever process makes them.
"""

import inspect
import io
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Mapping
from types import FunctionType, GeneratorType
from typing import Any

import numpy as np

from omp.core.packing import Pickler
from omp.errors import InputError

Function = Callable[..., Any]
#: What a function may keep a record in, for its author to read after a run.
_CONTAINERS = dict, list, set, deque, np.ndarray
_PROTOCOL = 4  # the fifth passes arrays as buffers, which would be taken for handles and shared


class _Recorder(Pickler):
    """Lists the containers that it meets, and leaves out what cannot or need not be copied."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, _PROTOCOL)
        self.containers: dict[int, Any] = {}
        self.shared: dict[int, Any] = {}

    def persistent_id(self, part: object) -> int | None:
        if isinstance(part, _CONTAINERS):
            self.containers[id(part)] = part
        elif self._is_shared(part):
            self.shared[id(part)] = part
            return id(part)
        return None

    def _is_shared(self, part: object) -> bool:
        """Whether it is a handle, such as a file or a lock, or one of omp's own objects, which do not change."""
        if isinstance(part, io.IOBase | np.ufunc) or type(part).__module__.startswith("omp."):
            return True
        # A generator cannot be copied either. It is left to fail, since sharing it would link one run to the next.
        if isinstance(part, type | FunctionType | GeneratorType) or type(part) in self.dispatch_table:
            return False
        try:
            return isinstance(part.__reduce_ex__(_PROTOCOL), str)
        except Exception:
            return True

    def reducer_override(self, part: object) -> Any:
        reduced = super().reducer_override(part)
        if isinstance(part, type) and reduced is not NotImplemented and len(reduced) > 2:
            # Given the tag by which it tracks a class, cloudpickle would overwrite the user's own, and make no copy.
            make, (*arguments, _tag, extra), *rest = reduced
            return make, (*arguments, None, extra), *rest
        return reduced


class _Snapshot:
    """Functions as they are now, with all that they can reach. What they share, their copies share."""

    def __init__(self, functions: Mapping[str, Function]) -> None:
        file = io.BytesIO()
        recorder = _Recorder(file)
        recorder.dump(dict(functions))
        #: The user's own containers. They stay in this process.
        self.originals = [_Watched(*each) for each in recorder.containers.items()]
        recorder.dump(dict(recorder.containers))
        self._pickle, self._shared = file.getvalue(), recorder.shared

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"originals": []}

    def restore(self) -> tuple[dict[str, Function], dict[int, Any]]:
        """Return new copies of the functions, and of the originals by their identities."""
        shared = self._shared

        class Restorer(pickle.Unpickler):
            def persistent_load(self, key: int) -> Any:
                return shared[key]

        restorer = Restorer(io.BytesIO(self._pickle))
        return restorer.load(), restorer.load()


class Recorded:
    """Stands for a user's function as it was. Calling it is a run of its own."""

    def __init__(self, snapshot: _Snapshot, key: str, like: Function) -> None:
        self.snapshot, self.key = snapshot, key
        self.__name__: str = getattr(like, "__name__", "function")
        self.__signature__ = inspect.signature(like.pyfunc if isinstance(like, np.vectorize) else like)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """Call a new copy."""
        copies = Copies()
        result = copies.of(self)(*arguments, **keywords)
        copies.hand_back()
        return result


def recorded(functions: Mapping[str, Function]) -> dict[str, Recorded]:
    """Record functions together, with the values that their names have now."""
    if not functions:
        return {}
    try:
        snapshot = _Snapshot(functions)
        copies, _ = snapshot.restore()
        return {key: Recorded(snapshot, key, function) for key, function in copies.items()}
    except Exception as error:
        problem = f"Each run works on a copy of your function for {', '.join(functions)}, and none can be made"
        raise InputError(f"{problem}: {error}.") from error


def bound(function: Function) -> Recorded:
    """Record one function."""
    (result,) = recorded({getattr(function, "__name__", "function"): function}).values()
    return result


class Copies:
    """One run's copies of the user's functions. Each is made when it is first wanted."""

    def __init__(self) -> None:
        self._functions: dict[_Snapshot, dict[str, Function]] = {}
        self._watched: list[_Watched] = []
        #: For each of the user's containers that this run has altered, the copy that it altered last.
        self._altered: dict[int, Any] = {}

    def of(self, function: Recorded) -> Function:
        """Return this run's copy of a function, ready to be called."""
        snapshot = function.snapshot
        if snapshot not in self._functions:
            self._functions[snapshot], containers = snapshot.restore()
            self._watched += [_Watched(key, container) for key, container in containers.items()]
        if len(self._functions) > 1:  # functions that were recorded apart may still keep one record between them
            self._find_altered()
            for each in self._watched:
                if self._altered.get(each.key, each.container) is not each.container:
                    _refill(each.container, self._altered[each.key])
                    each.mark()
        return self._functions[snapshot][function.key]

    def hand_back(self) -> None:
        """Put what the run left in its dictionaries, lists and arrays into the user's own."""
        self._find_altered()
        for each in (each for snapshot in self._functions for each in snapshot.originals):
            if each.key in self._altered:
                _refill(each.container, self._altered[each.key])
            elif each.altered():
                warnings.warn(
                    "Values that your function reads have changed since it was given to omp, and the change is not "
                    "seen. To use the new values, make the procedure or the statistic again.",
                    stacklevel=1,
                )

    def _find_altered(self) -> None:
        for each in self._watched:
            if each.altered():
                self._altered[each.key] = each.container
                each.mark()


class _Watched:
    """The container that has the identity ``key``, or a copy of it, and what it held when it was last marked."""

    def __init__(self, key: int, container: Any) -> None:
        self.key, self.container = key, container
        self.mark()

    def mark(self) -> None:
        self._held = self.container.copy()

    def altered(self) -> bool:
        return _contents(self.container) != _contents(self._held)


def _contents(container: Any) -> object:
    if isinstance(container, np.ndarray):
        return container.tobytes()
    if isinstance(container, dict):
        return {key: id(value) for key, value in container.items()}
    return container if isinstance(container, set) else list(map(id, container))


def _refill(container: Any, source: Any) -> None:
    if isinstance(container, np.ndarray):
        container[...] = source
        return
    container.clear()
    if isinstance(container, dict | set):
        container.update(source)
    else:
        container.extend(source)
