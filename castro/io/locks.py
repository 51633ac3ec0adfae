"""Refusing a second run that would write to the same names.

These are POSIX record locks. NFS, GPFS and Lustre share them between machines, and the system frees them when their
process ends, however it ends; the file that a killed run leaves behind blocks nothing.
"""

import errno
import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import CastroError, abridged


def _acquire(lock: Path) -> int:
    """A descriptor that holds the lock. Raises BlockingIOError if another process has it."""
    lock.parent.mkdir(parents=True, exist_ok=True)
    while True:
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            os.close(descriptor)
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise BlockingIOError from None
            lock.unlink(missing_ok=True)
            raise
        with suppress(FileNotFoundError):  # its last holder may have removed it since it was opened
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)


def _refusal(lock: Path, key: str) -> CastroError:
    holder = ""
    with suppress(OSError), lock.open(errors="replace") as file:
        holder = abridged(file.read(100), 100)
    return CastroError(
        f"another run{f' ({holder})' * bool(holder)} holds {lock}, and is writing the output that {key} names. "
        f"Wait for it to end, use another folder, or change {key}."
    )


@contextmanager
def claimed(name: Path, key: str, warn: Callable[[str], None]) -> Iterator[None]:
    """Hold the name of an output, or of a series, which the parameter `key` sets."""
    lock, descriptor = name.with_name(f".{name.name}.lock"), None
    try:
        descriptor = _acquire(lock)
    except BlockingIOError:
        raise _refusal(lock, key) from None
    except OSError as error:
        warn(f"cannot lock {lock} ({error.strerror}), so a second run with the same {key} would not be refused.")
    if descriptor is None:
        yield
        return
    try:
        with suppress(OSError):
            os.ftruncate(descriptor, 0)
            os.write(descriptor, f"process {os.getpid()} on {os.uname().nodename}".encode(errors="replace"))
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
        os.close(descriptor)
