"""Finds the builder of a part of a request by its schema."""

import importlib
import pkgutil
from collections.abc import Callable
from typing import Any, Generic, TypeVar

Built = TypeVar("Built")
Builder = TypeVar("Builder", bound=Callable[..., Any])


class Registry(Generic[Built]):
    """Builders register in the modules of one package, which it imports when it is first asked."""

    def __init__(self, package: str) -> None:
        self._package = package
        self._builders: dict[type, Callable[..., Built]] = {}

    def builds(self, schema: type) -> Callable[[Builder], Builder]:
        def register(builder: Builder) -> Builder:
            self._builders[schema] = builder
            return builder

        return register

    def build(self, spec: object, *arguments: object) -> Built:
        if type(spec) not in self._builders:
            for module in pkgutil.iter_modules(importlib.import_module(self._package).__path__):
                importlib.import_module(f"{self._package}.{module.name}")
        return self._builders[type(spec)](spec, *arguments)
