"""The solver's one exception, apart from it so that a command can catch it without loading it."""


class Undecided(Exception):
    """The solver used up its effort, or cannot decide this kind of formula."""
