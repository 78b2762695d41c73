"""Starting makes a great many objects that live to the end. Looking for garbage among them only slows it."""

import atexit
import gc

USUAL = gc.get_threshold()


def start_quickly() -> None:
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # or Python goes through them all again on its way out


def settle() -> None:
    """For a process that goes on running, where a request's garbage may hold a whole attachment."""
    gc.freeze()
    gc.set_threshold(*USUAL)
