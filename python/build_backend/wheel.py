"""Writes a wheel: the Python files, the program as a script, and the record of both."""

import base64
import hashlib
import os
import stat
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from .metadata import NAME, ROOT, metadata_text, python_version
from .program import Program

_SOURCE = ROOT / "python"
_UNIX = 3  # An archive from this system has modes that installers trust.


def package_files() -> dict[str, bytes]:
    """Return the package's files by their names in the wheel."""
    package = _SOURCE / NAME
    files = [*sorted(package.rglob("*.py")), package / "py.typed"]
    return {file.relative_to(_SOURCE).as_posix(): file.read_bytes() for file in files}


def editable_files() -> dict[str, bytes]:
    """Return a file that puts the clone's package on Python's path."""
    return {f"{NAME}.pth": os.fsencode(_SOURCE) + b"\n"}


def write_wheel(
    folder: Path, release: str, platforms: Sequence[str], program: Program, files: Mapping[str, bytes]
) -> Path:
    """Write a wheel for some platform tags into a folder, and return its path."""
    version = python_version(release)
    stem = f"{NAME}-{version}"
    script = f"{stem}.data/scripts/{program.binary.name}"
    record = f"{stem}.dist-info/RECORD"
    contents = {
        **files,
        script: program.binary.read_bytes(),
        f"{stem}.dist-info/{program.notices.name}": program.notices.read_bytes(),
        f"{stem}.dist-info/METADATA": metadata_text(version).encode(),
        f"{stem}.dist-info/WHEEL": _wheel_text(platforms).encode(),
    }
    rows = [_record_row(name, content) for name, content in contents.items()]
    contents[record] = "".join([*rows, f"{record},,\n"]).encode()
    path = folder / f"{stem}-py3-none-{'.'.join(platforms)}.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in contents.items():
            entry = zipfile.ZipInfo(name)  # Its date is fixed, so the same source gives the same wheel.
            mode = 0o755 if name == script else 0o644
            entry.create_system = _UNIX
            entry.external_attr = (stat.S_IFREG | mode) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path


def _wheel_text(platforms: Sequence[str]) -> str:
    tags = [f"Tag: py3-none-{platform}" for platform in platforms]
    return "\n".join(["Wheel-Version: 1.0", f"Generator: {NAME}", "Root-Is-Purelib: false", *tags, ""])


def _record_row(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"
