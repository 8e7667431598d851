"""The package keeps its recorded names, has all that the program has, and does what its manual says."""

import doctest
import inspect
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest

import kronsketch
from kronsketch._binary import find_binary

ROOT = Path(__file__).parents[2]
COMMANDS = ["partition", "ground", "fit", "trace", "lowrank", "lstsq", "decompose", "recover"]
RESULTS = {
    "partition": kronsketch.PartitionResult,
    "partition --dry-run": kronsketch.Forecast,
    "ground": kronsketch.GroundResult,
    "ground --dry-run": kronsketch.GroundForecast,
    "fit": kronsketch.FitResult,
    "trace": kronsketch.TraceResult,
    "lowrank": kronsketch.LowRankResult,
    "lstsq": kronsketch.LstsqResult,
    "decompose": kronsketch.DecomposeResult,
    "recover": kronsketch.RecoverResult,
    "recover --write-queries": kronsketch.Plan,
}


def fields_of(record: type) -> dict[str, str]:
    fields = {}
    for base in reversed(record.__mro__):
        fields.update(inspect.get_annotations(base))
    return {name: hint for name, hint in fields.items() if not name.startswith("_")}


def describe_function(name: str, function: object) -> Iterator[str]:
    """Give each keyword a line, since there may come more."""
    signature = inspect.signature(function)
    positional = []
    for parameter in signature.parameters.values():
        text = str(parameter).replace("'", "")
        if parameter.kind == parameter.KEYWORD_ONLY:
            yield f"keyword {name}: {text}"
        else:
            positional.append(text)
    yield f"def {name}({', '.join(positional)}) -> {signature.return_annotation}"


def describe_class(name: str, public: type) -> Iterator[str]:
    yield f"class {name}"
    for base in public.__mro__[1:-1]:
        if base.__name__ in kronsketch.__all__ or base.__module__ == "builtins":
            yield f"class {name} is a {base.__name__}"
    for field, hint in fields_of(public).items():
        yield f"field {name}.{field}: {hint}"
    for method, function in vars(public).items():
        if inspect.isfunction(function) and not method.startswith("_"):
            yield from describe_function(f"{name}.{method}", function)


def test_the_package_keeps_its_promises() -> None:
    features = set()
    for name in kronsketch.__all__:
        public = getattr(kronsketch, name)
        describe = describe_class if inspect.isclass(public) else describe_function
        features.update(describe(name, public))
    record = ROOT / "api" / "python.txt"
    recorded = set(record.read_text().splitlines())
    assert sorted(recorded - features) == [], "api/python.txt promises these, and they were removed or changed"
    if os.environ.get("KRONSKETCH_RECORD"):
        record.write_text("".join(f"{line}\n" for line in sorted(features)))
        return
    assert sorted(features - recorded) == [], "these are new; to promise them, run with KRONSKETCH_RECORD=1"


def test_nothing_else_is_public() -> None:
    assert sorted(name for name in vars(kronsketch) if not name.startswith("_")) == sorted(kronsketch.__all__)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_keywords_are_the_flags(command: str) -> None:
    text = subprocess.check_output([find_binary(), command, "--help"], encoding="utf-8")
    flags = {flag.replace("-", "_") for flag in re.findall(r"(?m)^ {6}--([a-z0-9-]+)(?: [A-Za-z]\S*)?  ", text)}
    parameters = inspect.signature(getattr(kronsketch, command)).parameters.values()
    keywords = {parameter.name for parameter in parameters if parameter.kind == parameter.KEYWORD_ONLY}
    assert keywords - {"progress"} == flags - {"format", "ask"}


@pytest.mark.parametrize("command", RESULTS)
def test_the_attributes_include_the_json_fields(command: str) -> None:
    promised = (ROOT / "api" / "command.txt").read_text()
    fields = set(re.findall(rf"(?m)^{command}: json \.(\w+)", promised))
    assert {"seed"} < fields <= fields_of(RESULTS[command]).keys()


@pytest.mark.parametrize(("path", "entry"), [("results", kronsketch.Point), ("levels", kronsketch.Level)])
def test_the_entries_have_the_json_fields(path: str, entry: type) -> None:
    promised = (ROOT / "api" / "command.txt").read_text()
    assert set(re.findall(rf"(?m)^\w+: json \.{path}\[\]\.(\w+)", promised)) == fields_of(entry).keys()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_prints_what_its_comments_say(page: str, capsys: pytest.CaptureFixture[str]) -> None:
    manual = (ROOT / page).read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"(?ms)^```python\n(.*?)^```$", manual))
    exec(code, {})
    expected = re.findall(r"(?m)^print\(.*\)  # (.*)$", code)
    assert expected
    assert capsys.readouterr().out.splitlines() == expected


def test_the_docstring_runs() -> None:
    failed, attempted = doctest.testmod(kronsketch)
    assert failed == 0 < attempted
