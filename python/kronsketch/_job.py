"""One call of a command: its temporary files, its run, and its warnings and errors."""

import json
import os
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from ._child import Child
from ._display import Picture, read_picture
from ._errors import InputError, KronsketchError, warn
from ._flags import flags_of
from ._keywords import check_keywords
from ._progress import Progress
from ._values import is_path, path_text

_EXIT_BAD_INPUT = 2


class Job:
    """A command that is being put together. Leaving its `with` block removes its files.

    Attributes:
        keywords: Those that are not None. An object among them must be replaced by its file before the run.
        inputs: The files that belong to no flag.
        answer: A function that answers each query, if the command asks any.
    """

    def __init__(self, function: Callable[..., object], keywords: Mapping[str, object]) -> None:
        """Start the job of the command that has a function's name."""
        check_keywords(function, keywords)
        self.keywords = {name: value for name, value in keywords.items() if value is not None}
        self.inputs: list[str] = []
        self.answer: Callable[[str], str] | None = None
        self._command = function.__name__
        self._progress = Progress(self._command, self.keywords.pop("progress", None))
        self._warned: set[str] = set()
        self._preview: Path | None = None
        self._plot_notes: list[str] = []
        self._folder = tempfile.TemporaryDirectory(prefix="kronsketch-", ignore_cleanup_errors=True)
        self._output = self.path("output.json")

    def __enter__(self) -> "Job":
        return self

    def __exit__(self, *exception: object) -> None:
        self._folder.cleanup()

    def path(self, name: str) -> Path:
        """Return a temporary file. Messages show only its name."""
        return Path(self._folder.name, name)

    def write(self, name: str, text: str) -> str:
        """Write a temporary file, and return its path."""
        path = self.path(name)
        path.write_bytes(text.encode())
        return str(path)

    def out(self, name: str) -> Path:
        """Return the user's `out`, or else make it a temporary one."""
        out = self.keywords.setdefault("out", self.path(name))
        if not is_path(out):
            raise TypeError(f"out takes a path, not {out!r:.60}")
        return Path(path_text(out))

    def run(self) -> dict[str, object]:
        """Run the command, and return its JSON document."""
        self._converse()
        return self._document()

    def run_and_plot(self) -> tuple[dict[str, object], Picture | None]:
        """Run a command that can plot. A plot that the user has not asked for never costs the result."""
        plot = self.keywords.pop("plot", True)
        if is_path(plot):
            self.keywords["plot"] = plot
            document = self.run()
            return document, read_picture(Path(path_text(plot)), [])
        if not plot:
            return self.run(), None
        self._preview = self.path("plot.svg")
        self.keywords["plot"] = self._preview
        try:
            document = self.run()
        except KronsketchError as error:
            if self._preview.name not in str(error) and not str(error).startswith("--plot"):
                raise
            return self._without_plot(), None
        return document, read_picture(self._preview, self._plot_notes)

    def _without_plot(self) -> dict[str, object]:
        """Return the result of a run whose plot has failed. Some commands have printed it all the same."""
        del self.keywords["plot"]
        has_printed = self._output.stat().st_size > 0
        # If the run had a file to write as well, that may have failed too.
        if has_printed and "out" not in self.keywords:
            return self._document()
        return self.run()

    def _converse(self) -> None:
        """Run the program to its end, and raise its failure."""
        arguments = [self._command, "--format=json", *flags_of(self.keywords), *self.inputs]
        complaints = []
        with Child(arguments, self._output) as child:
            if self.answer is None:
                child.close_input()
            try:
                for line in child.messages():
                    kind, _, text = line.partition(": ")
                    if kind == "progress":
                        self._progress.advance(float(text))
                    elif kind == "warning":
                        self._warn(self._tidy(text))
                    elif kind == "query" and self.answer is not None:
                        child.send(self.answer(text))
                    elif line:
                        complaints.append(self._tidy(line.removeprefix("kronsketch: ")))
                    self._progress.draw()
            finally:
                self._progress.erase()
            code = child.wait()
        if code != 0:
            raise _failure(code, "\n".join(complaints))

    def _document(self) -> dict[str, object]:
        try:
            document = json.loads(self._output.read_bytes(), object_hook=self._tidy_file)
            warnings = [self._tidy(text) for text in document["warnings"]]
        except (ValueError, KeyError, TypeError):
            raise KronsketchError("the program has printed no result; is it kronsketch?") from None
        for text in warnings:
            self._warn(text)
        return {**document, "warnings": [text for text in warnings if text not in self._plot_notes]}

    def _warn(self, text: str) -> None:
        """Issue a warning once. One about a plot that the user has not asked for goes below that plot instead."""
        if text in self._warned:
            return
        self._warned.add(text)
        if self._preview is not None and text.startswith((self._preview.name, "the plot shows")):
            self._plot_notes.append(text)
            return
        self._progress.erase()
        warn(text)

    def _tidy(self, text: str) -> str:
        """Take the temporary folder off the names of files."""
        return text.replace(self._folder.name + os.sep, "")

    def _tidy_file(self, fields: dict[str, object]) -> dict[str, object]:
        file = fields.get("file")
        return {**fields, "file": self._tidy(file)} if isinstance(file, str) else fields


def _failure(code: int, message: str) -> KronsketchError:
    if code < 0:
        return KronsketchError(f"signal {-code} has ended the program; the system does that when memory runs out")
    if code == _EXIT_BAD_INPUT and message:
        return InputError(message)
    return KronsketchError(message or f"the program has failed with the exit code {code}")
