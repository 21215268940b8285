"""How the engine reaches the apps that build on it, without importing them."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Generic, ParamSpec, TypeVar

from chat_engine import APPS

P = ParamSpec("P")
R = TypeVar("R")


@cache
def modules(name: str) -> list[ModuleType]:
    """The module of this name in each app that has one."""
    paths = [f"{app}.{name}" for app in APPS]
    return [import_module(path) for path in paths if find_spec(path)]


class Point(Generic[P, R]):
    """A place where apps join in. Its owner declares the arguments and the result:

        before_change = Point[[Session, Changes], None]("hooks")

    Each app may add one function, in its module of that name, with `@before_change.add`.
    """

    def __init__(self, module: str) -> None:
        self._module = module
        self._added: dict[str, Callable[P, R]] = {}

    def add(self, function: Callable[P, R]) -> Callable[P, R]:
        if not function.__module__.endswith(f".{self._module}"):
            raise TypeError(f"{function.__name__} belongs in its app's {self._module}.py")
        self._added[function.__module__] = function
        return function

    @property
    def functions(self) -> list[Callable[P, R]]:
        """In the order of APPS."""
        names = [module.__name__ for module in modules(self._module)]
        return [self._added[name] for name in names if name in self._added]

    def each(self, *args: P.args, **kwargs: P.kwargs) -> list[R]:
        return [function(*args, **kwargs) for function in self.functions]

    def only(self, *args: P.args, **kwargs: P.kwargs) -> R:
        [function] = self.functions
        return function(*args, **kwargs)
