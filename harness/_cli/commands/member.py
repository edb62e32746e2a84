"""`swapcheck member`."""

from typing import Annotated

import typer

from swapcheck._cli import files, options
from swapcheck._cli.app import command
from swapcheck._cli.output import Status, print_json, progress


@command
@files.with_options
def member(
    file: options.FileArgument,
    candidate: Annotated[str, typer.Argument(help="A candidate's name, as the file spells it.")],
    rule: options.RuleOption,
    k: options.Seats = None,
    time_limit: options.TimeLimit = None,
    as_json: options.AsJson = False,
    *,
    reading: files.Reading,
) -> Status:
    """Say whether a candidate is in some winning committee, or in all."""
    from swapcheck._analysis import membership
    from swapcheck._analysis.winners import in_order
    from swapcheck._reports.winners import listing
    from swapcheck.spec.time_limits import within

    with within(time_limit):
        content, k = files.load(file, k, reading)
        with progress(as_json) as say:
            say("counting")
            answer = membership.member(rule, content.election, k, candidate)
    if as_json:
        print_json(answer.to_json())
        return Status.OK
    where = "every" if answer.in_all else "some but not every" if answer.in_some else "no"
    print(f"{candidate} is in {where} winning committee of {k} under {answer.rule}.")
    for side, committee in (("with", answer.including), ("without", answer.excluding)):
        if committee:
            print(f"A winner {side} {candidate}: {listing(in_order(committee, content.election))}")
    return Status.OK
