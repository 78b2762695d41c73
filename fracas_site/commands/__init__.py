"""The subcommands of `fracas`. Each has `run(arguments)`, which returns the exit status."""

import signal


class Refusal(Exception):
    """The command cannot go on, for a reason that the person can mend. It exits with 2."""


def interrupt_on_signals() -> None:
    """SIGTERM acts as Ctrl-C does. So does SIGINT, which a shell's background job would otherwise ignore."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
