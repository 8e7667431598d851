"""The child process: finding it, following it and ending it."""

import os
import signal
import subprocess
import sys
import types
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import IPython
import IPython.display
import pytest

import kronsketch
from kronsketch import _child, _progress

RECORD_PROCESS = 'echo $$ >pid; exec "$real" "$@"'
LONG_JOB = {"model": "tfim", "sites": 14, "backend": "vector", "probes": 2000, "threads": 1}
HALF_DONE = 'echo "progress: 0.500" >&2; sleep 0.5; exec "$real" "$@"'


def assert_child_has_ended() -> None:
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)


def interrupt(fraction: float) -> None:
    """Interrupt only this process, so that the package must end the child."""
    assert 0 <= fraction < 1
    signal.raise_signal(signal.SIGINT)


@pytest.fixture
def interruptible() -> Iterator[None]:
    """Catch interrupts, which a shell tells a job in the background to ignore."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("interruptible")
def test_an_interrupt_ends_the_child(wrap_binary: Callable[[str], None]) -> None:
    wrap_binary(RECORD_PROCESS)
    with pytest.raises(KeyboardInterrupt):
        kronsketch.partition(progress=interrupt, **LONG_JOB)
    assert_child_has_ended()


@pytest.mark.usefixtures("interruptible")
def test_a_silent_and_stubborn_child_is_killed(
    wrap_binary: Callable[[str], None], monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(_child, "_PATIENCE_SECONDS", 0.1)
    wrap_binary("trap '' TERM; echo $$ >pid; sleep 0.3; kill -INT $PPID; exec sleep 600")
    with pytest.raises(KeyboardInterrupt):
        kronsketch.trace([[1]])
    assert_child_has_ended()


def test_a_failed_measurement_ends_the_child(wrap_binary: Callable[[str], None]) -> None:
    fault = OSError("the laser is off")

    def measure(x: object, y: object) -> float:
        raise fault

    wrap_binary(RECORD_PROCESS)
    with pytest.raises(OSError, match="laser") as raised:
        kronsketch.recover(measure, family="diagonal", size=2)
    assert raised.value is fault
    assert_child_has_ended()


def test_a_warning_comes_once_and_points_at_the_call() -> None:
    with pytest.warns(kronsketch.KronsketchWarning, match="^hamiltonian: no term acts on qubit 0") as caught:
        result = kronsketch.partition("Z1")
    assert [str(warning.message) for warning in caught] == result.warnings
    assert caught[0].filename == __file__


def test_a_warning_can_stop_a_long_run(wrap_binary: Callable[[str], None]) -> None:
    wrap_binary('echo $$ >pid; echo "warning: doubt" >&2; exec sleep 600')
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(kronsketch.KronsketchWarning, match="doubt"):
            kronsketch.partition("Z0")
    assert_child_has_ended()


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ('printf "kronsketch: the disk\\nis full\\n" >&2; exit 1', "^the disk\nis full$"),
        ("kill -KILL $$", "signal 9"),
        ("exit 3", "exit code 3"),
        ("echo hello", "no result"),
    ],
)
def test_a_failure_is_no_bad_input(wrap_binary: Callable[[str], None], script: str, cause: str) -> None:
    wrap_binary(script)
    with pytest.raises(kronsketch.KronsketchError, match=cause) as raised:
        kronsketch.partition("Z0")
    assert not isinstance(raised.value, kronsketch.InputError)


def test_the_program_is_found_or_missed_clearly(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("kronsketch").symlink_to(_child.find_binary())
    monkeypatch.setenv("KRONSKETCH_BINARY", "./missing")
    monkeypatch.setenv("PATH", os.getcwd())
    with pytest.raises(kronsketch.KronsketchError, match=r"KRONSKETCH_BINARY is '\./missing'"):
        kronsketch.partition("Z0")
    monkeypatch.delenv("KRONSKETCH_BINARY")
    assert kronsketch.partition("Z0").sites == 1
    monkeypatch.setenv("PATH", "/nonexistent")
    with pytest.raises(kronsketch.KronsketchError, match="cannot find"):
        kronsketch.partition("Z0")


def test_a_command_line_can_be_too_long() -> None:
    with pytest.raises(kronsketch.InputError, match="as a range"):
        kronsketch.partition("Z0", field="1," * 2**20)


@pytest.mark.parametrize(("setting", "is_shown"), [(True, True), (None, False)])
def test_progress_outside_a_terminal_must_be_asked_for(
    wrap_binary: Callable[[str], None],
    monkeypatch: pytest.MonkeyPatch,
    capsys: pytest.CaptureFixture[str],
    setting: bool | None,
    is_shown: bool,
) -> None:
    monkeypatch.setattr(_progress, "_QUICK_SECONDS", 0)
    wrap_binary(HALF_DONE)
    kronsketch.trace([[1]], progress=setting)
    shown = capsys.readouterr().err
    assert ("trace: [" + "#" * 15 + "." * 15 + "] 50%" in shown) == is_shown
    assert shown.endswith(" \r") == is_shown


def test_a_notebook_shows_progress(wrap_binary: Callable[[str], None], monkeypatch: pytest.MonkeyPatch) -> None:
    shown = []

    def display(content: dict[str, str], **options: bool) -> object:
        shown.append(content["text/plain"])
        return types.SimpleNamespace(update=display)

    monkeypatch.setattr(IPython, "get_ipython", lambda: types.SimpleNamespace(kernel=object()))
    monkeypatch.setattr(IPython.display, "display", display)
    monkeypatch.setattr(_progress, "_QUICK_SECONDS", 0)
    wrap_binary(HALF_DONE)
    kronsketch.trace([[1]])
    assert "50%" in shown[-2]
    assert shown[-1] == ""


def test_only_numpy_is_imported() -> None:
    script = """
import sys, numpy
before = set(sys.modules)
import kronsketch
kronsketch.partition([("ZX", 1)])._repr_html_()
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names - {"numpy"})
"""
    environment = {**os.environ, "PYTHONPATH": str(Path(kronsketch.__file__).parents[1])}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) == "kronsketch\n"
