"""What holds for every test."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

from kronsketch._binary import find_binary

pytest.register_assert_rewrite("reference")


@pytest.fixture(autouse=True)
def no_files_are_left(tmp_path_factory: pytest.TempPathFactory, monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    """Run in an empty folder, and fail a test after which the package has left a temporary file."""
    temporary = tmp_path_factory.mktemp("temporary ü")
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.chdir(tmp_path_factory.mktemp("work"))
    yield
    assert list(temporary.glob("kronsketch*")) == []


@pytest.fixture
def wrap_binary(monkeypatch: pytest.MonkeyPatch) -> Callable[[str], None]:
    """Return a function that puts a shell script in the program's place. The script calls that `$real`."""

    def wrap(script: str) -> None:
        wrapper = Path("wrapper").absolute()
        wrapper.write_text(f"#!/bin/sh\nreal='{find_binary()}'\n{script}\n")
        wrapper.chmod(0o755)
        monkeypatch.setenv("KRONSKETCH_BINARY", str(wrapper))

    return wrap
