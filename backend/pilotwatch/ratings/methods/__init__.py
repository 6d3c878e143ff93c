"""One module to a method. Each has its `Inputs` and a function `rate`, which `@Method` describes."""

import importlib
import pkgutil

from pilotwatch.errors import NotFound
from pilotwatch.ratings.method import Method
from pilotwatch.site.fields import suggestion

_MODULES = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]

METHODS: dict[str, Method] = {module.rate.id: module.rate for module in _MODULES}


def find(name: str) -> Method:
    if name not in METHODS:
        raise NotFound(f"there is no rating method {name[:60]!r}; {suggestion(name[:60], METHODS)}")
    return METHODS[name]
