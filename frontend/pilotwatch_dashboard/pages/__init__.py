"""One module to a page. Each has `layout` and `register`, and says where it stands:

a site's tab has TAB = (place, path, label); a page of its own has PATH and, for a link in the header, LINK.

A page with NEEDS = "edit" (a tab) or "admin" is hidden from other visitors; its callbacks still check for themselves.
A tab with SECTIONS also answers to the paths below its own, and finds which under "section" in the query.
"""

import importlib
import pkgutil
from types import ModuleType


def every_page() -> list[ModuleType]:
    modules = [importlib.import_module(f"{__name__}.{found.name}.page") for found in pkgutil.iter_modules(__path__)]
    return sorted(modules, key=lambda module: getattr(module, "TAB", (0,))[0])
