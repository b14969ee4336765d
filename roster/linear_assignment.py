"""SciPy's solver of the assignment problem, without the rest of `scipy.optimize`, which takes long to import."""

from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType

_PACKAGE = "scipy.optimize"


def _solver() -> ModuleType:
    package = find_spec(_PACKAGE)
    spec = package and PathFinder.find_spec(f"{_PACKAGE}._lsap", package.submodule_search_locations)
    if not (spec and spec.loader):
        # That module's name is not public, so a later SciPy may move it.
        return import_module(_PACKAGE)
    spec.loader.exec_module(module := module_from_spec(spec))
    return module


linear_sum_assignment = _solver().linear_sum_assignment
