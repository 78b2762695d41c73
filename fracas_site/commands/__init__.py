"""The subcommands of `fracas`. Each has `run(arguments)`, which returns the exit status."""


class Refusal(Exception):
    """The command cannot go on, for a reason that the person can mend. It exits with 2."""
