"""The entry to the ``laserlife`` command. It imports nothing slow before it can hear Ctrl-C."""

import contextvars
import gc
from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 on success, 2 for input that has no answer, 130 if interrupted."""
    try:
        gc.disable()  # importing makes no garbage worth the search
        from .commands import run

        gc.enable()
        if argv is None:  # the process ends with the command, so its modules need no collecting
            gc.freeze()
        return contextvars.copy_context().run(run, argv)  # so that its settings end with it
    except KeyboardInterrupt:
        return 130
