"""The entry point. Once Ctrl-C is pressed the status is 130, whatever becomes of the exception."""

import signal
import sys
from typing import Any

from swapcheck.spec.time_limits import interrupt_soon

_INTERRUPTED = 130


def main() -> None:
    presses: list[int] = []

    def pressed(number: int, frame: object) -> None:
        presses.append(number)
        interrupt_soon()
        raise KeyboardInterrupt

    def swallowed(event: Any) -> None:
        """Python drops an exception that is raised in a finaliser or a callback from C."""
        if not presses:
            sys.__unraisablehook__(event)

    def printed(*error: Any) -> None:
        """A compiled module prints the exception that stops its import."""
        if not presses:
            sys.__excepthook__(*error)

    try:
        if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
            signal.signal(signal.SIGINT, pressed)
        sys.unraisablehook, sys.excepthook = swallowed, printed
        from swapcheck._cli.app import run

        run()
    except BaseException:  # libraries wrap it in errors of their own
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if presses:
            raise SystemExit(_INTERRUPTED) from None
        raise


if __name__ == "__main__":
    main()
