"""A kernel's annotations are its signature."""

from typing import Annotated, Any, get_args, get_origin, get_type_hints

from numba import types

_PLAIN = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}


def annotated_types(owner: Any) -> dict[str, types.Type]:
    """The Numba type of each annotated parameter or field."""
    hints = get_type_hints(owner, include_extras=True)
    return {name: _numba_type(hint) for name, hint in hints.items()}


def _numba_type(hint: Any) -> types.Type:
    if get_origin(hint) is Annotated:  # an array
        return get_args(hint)[1]
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types([_numba_type(item) for item in get_args(hint)])
    if hint in _PLAIN:
        return _PLAIN[hint]
    if issubclass(hint, tuple):
        return types.BaseTuple.from_types(list(annotated_types(hint).values()), hint)
    return hint._numba_type_  # a struct
