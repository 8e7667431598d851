"""The package's name, version, requirements and platforms."""

import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

NAME = "kronsketch"
ROOT = Path(__file__).resolve().parents[2]

_FIELDS = [
    "Summary: Thermodynamics and ground states of quantum Hamiltonians, and sketched linear algebra",
    "Requires-Python: >=3.10",
    "Requires-Dist: numpy>=1.23",
    "Classifier: Topic :: Scientific/Engineering :: Physics",
    "Classifier: Typing :: Typed",
]

# The program is static, so on Linux it suits any C library. Go 1.26 builds for macOS 12 and later.
PLATFORM_TAGS = {
    "linux/amd64": ["manylinux2014_x86_64", "manylinux_2_17_x86_64", "musllinux_1_1_x86_64"],
    "linux/arm64": ["manylinux2014_aarch64", "manylinux_2_17_aarch64", "musllinux_1_1_aarch64"],
    "darwin/amd64": ["macosx_12_0_x86_64"],
    "darwin/arm64": ["macosx_12_0_arm64"],
    "windows/amd64": ["win_amd64"],
    "windows/arm64": ["win_arm64"],
}

_RELEASE = re.compile(r"v(\d+)\.(\d+)\.(\d+)(?:-([0-9A-Za-z.-]+))?")
_CANDIDATE = re.compile(r"(alpha|beta|rc)\.?(\d+)")
_AFTER_TAG = re.compile(r"(.+)-(\d+)-(g[0-9a-f]+)")
_STAGES = {"alpha": "a", "beta": "b", "rc": "rc"}


def platform_tags(target: str) -> list[str]:
    """Return a release's tags for this machine's target, or Python's own name for a platform without releases."""
    if target in PLATFORM_TAGS:
        return PLATFORM_TAGS[target]
    return [re.sub(r"[-.]", "_", sysconfig.get_platform()).lower()]


def metadata_text(version: str) -> str:
    """Return the file METADATA."""
    return "\n".join(["Metadata-Version: 2.1", f"Name: {NAME}", f"Version: {version}", *_FIELDS, ""])


def python_version(release: str) -> str:
    """Write a release such as v1.2.0-rc.1 by PEP 440, so that pip puts releases in the order that Go does."""
    after_tag = _AFTER_TAG.fullmatch(release)
    if after_tag:
        tagged = python_version(after_tag[1])
        separator = "." if "+" in tagged else "+"
        return f"{tagged}{separator}{after_tag[2]}.{after_tag[3]}"
    parts = _RELEASE.fullmatch(release)
    if parts is None:
        raise ValueError(f"{release!r} is not a version such as v1.0.0")
    number = ".".join(str(int(part)) for part in parts.groups()[:3])
    if parts[4] is None:
        return number
    candidate = _CANDIDATE.fullmatch(parts[4])
    if candidate:
        return f"{number}{_STAGES[candidate[1]]}{int(candidate[2])}"
    words = re.findall(r"[0-9a-z]+", parts[4].lower())
    return f"{number}.dev0+{'.'.join(words)}".removesuffix("+")


def checkout_release() -> str:
    """Return the clone's tag with any commits since, as `git describe` has them."""
    untagged = "v0.0.0-source"
    if shutil.which("git") is None or not (ROOT / ".git").exists():
        return untagged
    command = ["git", "describe", "--tags", "--always", "--match", "v[0-9]*.[0-9]*.[0-9]*"]
    described = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout.strip()
    if _RELEASE.fullmatch(described):
        return described
    is_commit = re.fullmatch(r"[0-9a-f]+", described)
    return f"v0.0.0-g{described}" if is_commit else untagged
