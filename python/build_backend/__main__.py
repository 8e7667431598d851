"""Builds one target of a release, for scripts/release: the program with its notices, and a wheel that holds both."""

import argparse
from pathlib import Path

from .metadata import PLATFORM_TAGS
from .program import build_program
from .wheel import package_files, write_wheel


def main() -> None:
    """Build what the command line asks for, and print the wheel's name."""
    parser = argparse.ArgumentParser(prog="build_backend", description=__doc__)
    parser.add_argument("release", help="the version, such as v1.0.0")
    parser.add_argument("target", choices=PLATFORM_TAGS)
    parser.add_argument("program_folder", type=Path)
    parser.add_argument("wheel_folder", type=Path)
    asked = parser.parse_args()
    program = build_program(asked.release, asked.target, asked.program_folder.resolve())
    wheel = write_wheel(asked.wheel_folder, asked.release, PLATFORM_TAGS[asked.target], program, package_files())
    print(wheel.name)


if __name__ == "__main__":
    main()
