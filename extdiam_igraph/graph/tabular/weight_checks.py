"""What counts as a weight, and the default that stands in for a missing one."""

import numbers
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extdiam_igraph.errors import InputError, option
from extdiam_igraph.graph.inputs.foreign import is_arrow_column
from extdiam_igraph.graph.tabular import Place

TOO_LARGE = "The weights are too large to add up. Use infinity for 'no edge'."
_INT64 = np.iinfo(np.int64)


def check_default(default: Any) -> int | float | None:
    """A default weight, as an integer if it is whole, so that integer weights stay integers."""
    if default is None:
        return None
    is_number = isinstance(default, numbers.Real) and not isinstance(default, bool)
    if not is_number or not default >= 0:
        raise InputError(
            f"{option('default_weight')} must be a number of 0 or more, not {default!r:.40}."
        )
    if default <= _INT64.max and default == int(default):
        return int(default)
    return _floats([default]).item()  # type: ignore[no-any-return]


def checked_weights(
    given: Any,
    place: Place,
    default: float | None = None,
    *,
    booleans: bool = False,
) -> NDArray[Any]:
    """A list, NumPy array or Arrow column as integers or floats of 0 or more.

    `default` stands in for None, null and NaN; without it they are refused.
    """
    default = check_default(default)
    weights, missing = _numbers(given, place, booleans)
    if weights.ndim != 1:
        raise InputError(
            f"The weights have the shape {weights.shape}. Give a flat list with one for each edge."
        )
    if default is not None:
        absent = np.isnan(weights) if missing is None else np.isnan(weights) | missing
        if absent.any():
            weights, missing = np.where(absent, np.array([default]), weights), None
    if missing is None and weights.min(initial=0) >= 0:
        return weights
    row = int(np.argmin(weights >= 0 if missing is None else (weights >= 0) & ~missing))
    if missing is not None and missing[row]:
        raise _bad_weight(place(row), "missing", is_gap=True)
    if weights[row] < 0:
        raise _bad_weight(place(row), f"negative ({weights[row]})")
    raise _bad_weight(place(row), "NaN", is_gap=True)


def _numbers(given: Any, place: Place, booleans: bool) -> tuple[NDArray[Any], Any]:
    """Integers or floats, and a mask of the missing ones if there are any."""
    if isinstance(getattr(given, "dtype", None), np.dtype):
        given = np.asanyarray(given)
    elif is_arrow_column(given) or (hasattr(given, "dtype") and hasattr(given, "to_numpy")):
        from extdiam_igraph.graph.tabular.columns import numbers_of
        from extdiam_igraph.graph.tabular.frames import column_of

        given = column_of(given)
        given = numbers_of(given) if is_arrow_column(given) else given
    is_scalar = not isinstance(given, Iterable) or getattr(given, "shape", None) == ()
    if is_scalar or isinstance(given, bytes | Mapping | Set):
        raise InputError(
            "Weights must be a list of numbers, the name of an edge attribute, or a function."
        )
    if isinstance(given, np.ndarray) and given.dtype.kind in ("biuf" if booleans else "iuf"):
        if _is_masked(given):
            return np.ma.filled(given, 0), np.ma.getmaskarray(given)
        return np.asarray(given), None
    values = np.ma.array(given).tolist() if _is_masked(given) else given
    values = values if type(values) is list else list(values)
    kinds = set(map(type, values))
    absent = {kind for kind in kinds if kind.__name__ in ("NoneType", "NAType")}
    if unfit := {kind for kind in kinds - absent if not _is_number(kind, booleans)}:
        row = next(row for row, value in enumerate(values) if type(value) in unfit)
        raise _bad_weight(place(row), f"not a number ({values[row]!r:.40})")
    missing = None
    if absent:
        missing = np.array([type(value) in absent for value in values])
        values = [0 if type(value) in absent else value for value in values]
    is_whole = all(issubclass(kind, numbers.Integral | np.bool_) for kind in kinds - absent)
    return _integers(values) if is_whole and values else _floats(values), missing


def _is_masked(given: Any) -> bool:
    """Only an array that has a mask is worth importing `numpy.ma` for."""
    return isinstance(given, np.ndarray) and hasattr(given, "mask") and np.ma.is_masked(given)


def _is_number(kind: type, booleans: bool) -> bool:
    if issubclass(kind, bool | np.bool_):
        return booleans
    return issubclass(kind, numbers.Real | Decimal) and not issubclass(kind, np.timedelta64)


def _integers(values: list[Any]) -> NDArray[Any]:
    """Those past 64 bits are clipped. No distance that long is reported."""
    try:
        return np.fromiter(values, np.int64, len(values))
    except OverflowError:
        return np.array([max(_INT64.min, min(int(value), _INT64.max)) for value in values])


def _floats(values: list[Any]) -> NDArray[Any]:
    try:
        return np.fromiter(values, np.float64, len(values))
    except OverflowError:
        raise InputError(TOO_LARGE) from None


def _bad_weight(place: str, fault: str, *, is_gap: bool = False) -> InputError:
    fill = f", or fill the gaps with {option('default_weight')}" if is_gap else ""
    return InputError(
        f"{place}: the weight is {fault}. Give every edge a weight of 0 or more "
        f"(inf means no edge){fill}."
    )
