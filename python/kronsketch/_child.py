"""Runs the program as a child process, which never outlives the call."""

import contextlib
import errno
import os
import queue
import subprocess
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, cast

from ._binary import find_binary
from ._errors import InputError, KronsketchError

_TICK_SECONDS = 0.2
_PATIENCE_SECONDS = 3  # The program needs at most half a second to tidy up after an interrupt.
_WINDOWS_LINE_TOO_LONG = 206


class Child:
    """A running program. Leaving its `with` block ends it."""

    def __init__(self, arguments: Sequence[str], output: Path) -> None:
        """Start the program, with its standard output going to a file."""
        self._process = _start(arguments, output)
        self._input = cast(IO[bytes], self._process.stdin)
        self._lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self._process.terminate()
            self.close_input()  # The program may be waiting for an answer.
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_PATIENCE_SECONDS)
        finally:
            self._process.kill()
            self._process.wait()

    def messages(self) -> Iterator[str]:
        """Yield each line of standard error as it comes, and an empty one at each tick of silence."""
        # Only a thread can wait for a pipe on every system while the caller stays open to an interrupt.
        threading.Thread(target=self._read_lines, daemon=True).start()
        while True:
            try:
                line = self._lines.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                line = b""
            if line is None:
                return
            yield line.decode(errors="replace").rstrip()

    def send(self, line: str) -> None:
        """Write a line to standard input."""
        with contextlib.suppress(OSError):  # If the program has ended, its messages say why.
            self._input.write(line.encode() + b"\n")
            self._input.flush()

    def close_input(self) -> None:
        """Tell the program that there is nothing more to read."""
        with contextlib.suppress(OSError):
            self._input.close()

    def wait(self) -> int:
        """Return the exit code."""
        return self._process.wait()

    def _read_lines(self) -> None:
        try:
            with cast(IO[bytes], self._process.stderr) as stream:
                for line in stream:
                    self._lines.put(line)
        finally:
            self._lines.put(None)


def _start(arguments: Sequence[str], output: Path) -> subprocess.Popen[bytes]:
    binary = find_binary()
    environment = {**os.environ, "KRONSKETCH_PROGRESS": "lines"}
    with output.open("wb") as stream:
        try:
            return subprocess.Popen(
                [binary, *arguments], stdin=subprocess.PIPE, stdout=stream, stderr=subprocess.PIPE, env=environment
            )
        except OSError as error:
            if error.errno == errno.E2BIG or getattr(error, "winerror", None) == _WINDOWS_LINE_TOO_LONG:
                raise InputError(
                    "the keywords are too long for this system's command line; "
                    "give a long list as a range, such as '0.1:10:5000' or 'log:0.1:10:5000'"
                ) from None
            raise KronsketchError(f"cannot run {binary}: {error.strerror}") from error
