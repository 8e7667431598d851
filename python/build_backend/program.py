"""Compiles the program, and gathers the licences of what it holds."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .metadata import ROOT

_COMMAND = "./cmd/kronsketch"
_LICENCE = re.compile(r"[^/]*licenses/[^/]+|([^/]+/)?([^/]*licen[cs]e|copying)[^/]*", re.IGNORECASE)


class Program(NamedTuple):
    """The files of one build."""

    binary: Path
    notices: Path


def host_target() -> str:
    """Return this machine's system and processor, as in linux/amd64."""
    return "/".join(_go("env", "GOHOSTOS", "GOHOSTARCH").split())


def build_program(release: str, target: str, folder: Path) -> Program:
    """Write the program for a target, and its notices, into a folder."""
    name = "kronsketch.exe" if target.startswith("windows/") else "kronsketch"
    program = Program(folder / name, folder / "THIRD-PARTY-NOTICES.txt")
    stamp = _go("list", f"{_COMMAND}/internal/version", target=target).strip() + ".release"
    linker_flags = f"-ldflags=-s -w -X {stamp}={release}"
    # With -trimpath, Go's cache serves every copy of the source, wherever pip has put it.
    _go("build", "-trimpath", "-buildvcs=false", linker_flags, "-o", str(program.binary), _COMMAND, target=target)
    program.notices.write_bytes(b"".join(_notices(target)))
    return program


def _notices(target: str) -> Iterator[bytes]:
    """Yield the licences of Go's runtime, other modules and their fonts, which ask to travel with the program."""
    template = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
    modules = _go("list", "-deps", "-buildvcs=false", "-f", template, _COMMAND, target=target).splitlines()
    runtime = "Go " + _go("env", "GOROOT").strip()
    for line in [runtime, *sorted(set(modules))]:
        name, _, place = line.partition(" ")
        folder = Path(place)
        for file in sorted([*folder.glob("*"), *folder.glob("*/*")]):
            relative = file.relative_to(folder).as_posix()
            if _LICENCE.fullmatch(relative) and file.suffix != ".go" and file.is_file():
                yield f"\n==== {name}: {relative}\n\n".encode() + file.read_bytes()


def _go(*arguments: str, target: str = "/") -> str:
    """Run Go in the repository, and return what it prints. Its errors go to the user as they are."""
    if not (ROOT / "go.mod").is_file():
        raise SystemExit("kronsketch is built from its whole repository, and this is only its python folder")
    if shutil.which("go") is None:
        raise SystemExit(
            "installing kronsketch from its source needs Go, and there is no `go` on the PATH; "
            "install Go, or install a release's wheel, which holds the program ready built"
        )
    system, _, processor = target.partition("/")
    environment = {**os.environ, "CGO_ENABLED": "0", "GOWORK": "off", "GOOS": system, "GOARCH": processor}
    run = subprocess.run(["go", *arguments], cwd=ROOT, env=environment, stdout=subprocess.PIPE, check=False)
    if run.returncode != 0:
        raise SystemExit(f"`go {arguments[0]}` has failed, for the reason above")
    return run.stdout.decode()
