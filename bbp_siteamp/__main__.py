"""The command ``bbp-siteamp``."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Sequence

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    pressed = []

    def interrupt(number: int, frame: object) -> None:
        pressed.append(number)
        raise KeyboardInterrupt

    if "numpy" not in sys.modules:  # This process is ours.
        # Work is shared out by process. BLAS threads would only cost start-up time and contend.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.set_threshold(5000)  # Figures make many small objects, and little garbage.
        if arguments is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
    try:
        from .cli import run

        return run(sys.argv[1:] if arguments is None else list(arguments))
    except BaseException as error:
        # A library that is interrupted while it loads raises an error of its own.
        if not (pressed or isinstance(error, KeyboardInterrupt)):
            raise
        message = "error: interrupted. The files that are there are whole; run again to finish."
        print(message, file=sys.stderr)
        return _INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
