"""Shows how far a long run has come, in a notebook or on a terminal."""

import importlib
import sys
import time
from collections.abc import Callable
from typing import Protocol, cast

_QUICK_SECONDS = 1.0  # A job that ends sooner shows nothing.
_PAUSE_SECONDS = 0.2
_BAR_WIDTH = 30


class _Output(Protocol):
    """IPython's handle of something that a cell has displayed."""

    def update(self, content: dict[str, str], *, raw: bool) -> None: ...


class _NotebookLine:
    """An output of the running cell."""

    def __init__(self) -> None:
        self._output: _Output | None = None

    def draw(self, text: str) -> None:
        content = {"text/plain": text}
        if self._output is None:
            display = importlib.import_module("IPython.display").display
            self._output = cast(_Output, display(content, raw=True, display_id=True))
        else:
            self._output.update(content, raw=True)

    def erase(self) -> None:
        if self._output is not None:
            self._output.update({"text/plain": "", "text/html": ""}, raw=True)


class _TerminalLine:
    """The last line of standard error."""

    def __init__(self) -> None:
        self._width = 0

    def draw(self, text: str) -> None:
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(text)

    def erase(self) -> None:
        if self._width > 0:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
        self._width = 0


class Progress:
    """The progress of one run."""

    def __init__(self, command: str, setting: object) -> None:
        """Follow the keyword `progress`: None, a truth value, or a function of the fraction done."""
        self._command = command
        self._listener = cast(Callable[[float], object], setting) if callable(setting) else None
        self._line = None if callable(setting) else _choose_line(setting)
        self._fraction: float | None = None
        self._start = time.monotonic()
        self._next_drawing = self._start + _QUICK_SECONDS

    def advance(self, fraction: float) -> None:
        """Take the fraction that is done."""
        self._fraction = fraction
        if self._listener is not None:
            self._listener(fraction)

    def draw(self) -> None:
        """Bring the line up to date, if it is time to."""
        now = time.monotonic()
        if self._line is None or now < self._next_drawing:
            return
        self._next_drawing = now + _PAUSE_SECONDS
        self._line.draw(f"{self._command}: {self._state()}, {now - self._start:.0f} s")

    def erase(self) -> None:
        """Remove the line."""
        if self._line is not None:
            self._line.erase()

    def _state(self) -> str:
        if self._fraction is None:
            return "running"
        bar = "#" * int(self._fraction * _BAR_WIDTH)
        return f"[{bar:.<{_BAR_WIDTH}}] {min(self._fraction, 0.99):.0%}"


def _choose_line(setting: object) -> _NotebookLine | _TerminalLine | None:
    if setting is not None and not setting:
        return None
    if _is_in_notebook():
        return _NotebookLine()
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    if setting or is_terminal:
        return _TerminalLine()
    return None


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and getattr(ipython.get_ipython(), "kernel", None) is not None
