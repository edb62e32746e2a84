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
    from swapcheck._loading.subjects import open_rule
    from swapcheck._reports.winners import membership_text
    from swapcheck.spec.time_limits import within

    with within(time_limit), open_rule(rule) as subject:
        content, k = files.load(file, k, reading, subject)
        with progress(as_json) as say:
            say("counting")
            answer = membership.member(subject, content.election, k, candidate)
    if as_json:
        print_json(answer.to_json())
    else:
        print(membership_text(answer))
    return Status.OK
