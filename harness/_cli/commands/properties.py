"""`swapcheck properties`."""

from swapcheck._cli import options
from swapcheck._cli.app import command
from swapcheck._cli.output import Status, print_json


@command
def properties(as_json: options.AsJson = False) -> Status:
    """List the properties that can be checked."""
    from swapcheck.properties.core.register import all_properties

    known = all_properties().values()
    if as_json:
        rows = [{"name": p.name, "statement": p.statement, "source": p.source} for p in known]
        print_json({"properties": rows})
    else:
        print("\n".join(f"{p.name}\n    {p.statement}" for p in known))
    return Status.OK
