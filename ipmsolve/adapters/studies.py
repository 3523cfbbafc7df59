"""`iis` and `relax` for the model of a tool, with the user's own names."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..analysis.iis import Conflict, iis
from ..analysis.relax import Relaxation, relax
from ..model import Model
from ..result import Status

Found = TypeVar("Found", Conflict, Relaxation)


def unless_interrupted(found: Found) -> Found:
    """In a tool, Ctrl-C raises."""
    if found.status == Status.INTERRUPTED:
        raise KeyboardInterrupt
    return found


def studies(to_model: Callable[[Any], Model]) -> tuple[Callable[..., Conflict], Callable[..., Relaxation]]:
    """An adapter's `iis` and `relax`, from its function that converts a model."""

    def named_iis(model: Any, **options: Any) -> Conflict:
        """`ipmsolve.iis` of the tool's model. Integer variables count as continuous."""
        return unless_interrupted(iis(to_model(model), **options))

    def named_relax(model: Any, **options: Any) -> Relaxation:
        """`ipmsolve.relax` of the tool's model, which is left as it is. Integer variables count as continuous."""
        return unless_interrupted(relax(to_model(model), **options))

    return named_iis, named_relax
