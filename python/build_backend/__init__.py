"""Builds the wheel that pip installs from a clone. It follows PEP 517 and PEP 660, and needs Go but no package."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from .metadata import checkout_release, platform_tags
from .program import build_program, host_target
from .wheel import editable_files, package_files, write_wheel


class UnsupportedOperation(Exception):  # noqa: N818 (PEP 517 gives the name.)
    """Tells a frontend that there is no source distribution."""


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, object] | None = None, metadata_directory: str | None = None
) -> str:
    """Build a wheel for this machine, and return its name."""
    return _build(Path(wheel_directory), package_files())


def build_editable(
    wheel_directory: str, config_settings: Mapping[str, object] | None = None, metadata_directory: str | None = None
) -> str:
    """Build a wheel that takes the Python files from the clone, and return its name."""
    return _build(Path(wheel_directory), editable_files())


def build_sdist(sdist_directory: str, config_settings: Mapping[str, object] | None = None) -> str:
    """Refuse, since the source is the whole repository."""
    raise UnsupportedOperation("kronsketch has no source distribution; build a wheel, or install from a clone")


def _build(wheel_folder: Path, files: Mapping[str, bytes]) -> str:
    release = checkout_release()
    target = host_target()
    with tempfile.TemporaryDirectory() as folder:
        program = build_program(release, target, Path(folder))
        return write_wheel(wheel_folder, release, platform_tags(target), program, files).name
