"""Keeps each name importable where a release had it. Nothing else imports this folder.

moved.py is the table. Python asks the finder below before it looks for a module's file.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from chat_engine.released.moved import MODULES, NAMES


class _Forwarding(ModuleType):
    def __getattr__(self, name: str) -> Any:
        for home, names in NAMES[self.__name__].items():
            if name in names.split():
                return getattr(import_module(home), name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Gone(Loader):
    """Of a module without a file. One that moved whole is the same object under both names."""

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Forwarding(spec.name) if spec.name in NAMES else ModuleType(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MODULES:
            sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _Living(SourceFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Forwarding(spec.name)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name in NAMES and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Living(name, spec.origin)
            return spec
        return ModuleSpec(name, _Gone()) if name in NAMES or name in MODULES else None


def install() -> None:
    sys.meta_path.insert(0, _Finder())
