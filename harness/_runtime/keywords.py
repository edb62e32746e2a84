"""Keywords that mean the same, of which the older stay for the programs that use them."""

from typing import Any

from swapcheck.spec.errors import InputError


def either(default: Any, **given: Any) -> Any:
    """The one value that was given. Each of these keywords is None unless it was."""
    named = [name for name, value in given.items() if value is not None]
    if len(named) > 1:
        raise InputError(f"`{named[0]}` and `{named[1]}` mean the same; give only one")
    return given[named[0]] if named else default
