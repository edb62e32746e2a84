"""How a value shows itself in a terminal or a notebook.

The words and tables are made in `harness/_reports/showing.py`, far above these values. It is looked
up only when something is shown, so nothing here depends on it for an answer.
"""

import importlib
from typing import Any


def renderer() -> Any:
    return importlib.import_module("swapcheck._reports.showing")


class Tabled:
    """Jupyter shows it as a table."""

    def _repr_html_(self) -> str:
        html: str = renderer().html_of(self)
        return html


class Shown(Tabled):
    """A result. It also prints as its command prints it."""

    def __str__(self) -> str:
        text: str = renderer().text_of(self)
        return text


class Typeset(Shown):
    """A result that a paper might print."""

    def to_latex(self) -> str:
        """As `tabular` environments, which need no package."""
        latex: str = renderer().latex_of(self)
        return latex
