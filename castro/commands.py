"""How the commands end: with one message for a failure that the user can act on, and on every rank."""

import os
import sys
import traceback
from collections.abc import Callable

from .errors import CastroError
from .mesh import launch


def _flush_or_drop_output() -> None:
    """Or the interpreter would fail on the same stream again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run_command(name: str, action: Callable[[], int | None], failure_status: int = 1) -> int:
    try:
        status = action() or 0
        sys.stdout.flush()
        return status
    except CastroError as error:  # every rank has it
        _flush_or_drop_output()
        launch.report_once(f"{name}: {error}")
        return failure_status
    except KeyboardInterrupt:
        message, status = "interrupted.", 130
    except BrokenPipeError:
        message, status = "", 141
    except MemoryError:
        message, status = "out of memory. Use fewer cells or levels, or more nodes.", failure_status
    except OSError as error:
        message, status = f"{error}.", failure_status
    except Exception:
        message, status = f"this is a fault in castro; please report it.\n{traceback.format_exc()}", 70
    _flush_or_drop_output()
    if message:
        print(f"{name}: {message}", file=sys.stderr, flush=True)
    launch.abort(status)
    return status
