"""The wheels' names and contents. .ci/outside installs real ones."""

import base64
import csv
import hashlib
import re
import zipfile
from pathlib import Path

import pytest
from packaging import tags
from packaging.metadata import Metadata
from packaging.utils import parse_wheel_filename
from packaging.version import Version

import build_backend
from build_backend.metadata import PLATFORM_TAGS, ROOT, platform_tags, python_version
from build_backend.program import Program
from build_backend.wheel import package_files, write_wheel

# These are tags that an installer on each target accepts.
ACCEPTED = {
    "linux/amd64": ["manylinux_2_17_x86_64"],
    "linux/arm64": ["manylinux_2_17_aarch64"],
    "darwin/amd64": list(tags.mac_platforms((12, 0), "x86_64")),
    "darwin/arm64": list(tags.mac_platforms((15, 0), "arm64")),
    "windows/amd64": ["win_amd64"],
    "windows/arm64": ["win_arm64"],
}


def wheel_for(target: str) -> Path:
    program = Program(Path("kronsketch"), Path("THIRD-PARTY-NOTICES.txt"))
    program.binary.write_bytes(b"the program")
    program.notices.write_bytes(b"the notices")
    return write_wheel(Path(), "v1.2.0-rc.1", PLATFORM_TAGS[target], program, package_files())


@pytest.mark.parametrize("target", ACCEPTED)
def test_a_wheel_suits_only_its_own_platform(target: str) -> None:
    wheel = wheel_for(target)
    name, version, _, wheel_tags = parse_wheel_filename(wheel.name)
    assert (name, version) == ("kronsketch", Version("1.2.0rc1"))
    platforms = {tag.platform for tag in wheel_tags}
    assert [other for other, accepted in ACCEPTED.items() if platforms.intersection(accepted)] == [target]
    description = zipfile.Path(wheel, "kronsketch-1.2.0rc1.dist-info/WHEEL").read_text()
    assert set(re.findall(r"Tag: (.*)", description)) == set(map(str, wheel_tags))


def test_a_release_has_every_platform() -> None:
    script = (ROOT / "scripts" / "release").read_text()
    assert re.findall(r"KRONSKETCH_TARGETS:-(.*)}", script) == [" ".join(ACCEPTED)]


def test_a_wheel_records_all_that_it_holds() -> None:
    with zipfile.ZipFile(wheel_for("linux/amd64")) as wheel:
        *rows, last = csv.reader(wheel.read("kronsketch-1.2.0rc1.dist-info/RECORD").decode().splitlines())
        assert [row[0] for row in [*rows, last]] == wheel.namelist()
        for name, digest, size in rows:
            assert (
                base64.urlsafe_b64decode(digest.removeprefix("sha256=") + "=")
                == hashlib.sha256(wheel.read(name)).digest()
            )
            assert int(size) == len(wheel.read(name))
        executable = [entry.filename for entry in wheel.infolist() if entry.external_attr >> 16 & 0o111]
        assert executable == ["kronsketch-1.2.0rc1.data/scripts/kronsketch"]
        assert "kronsketch/py.typed" in wheel.namelist()
        assert wheel.read("kronsketch-1.2.0rc1.dist-info/THIRD-PARTY-NOTICES.txt") == b"the notices"
        metadata = Metadata.from_email(wheel.read("kronsketch-1.2.0rc1.dist-info/METADATA"))
    assert [requirement.name for requirement in metadata.requires_dist] == ["numpy"]


def test_versions_are_canonical_and_keep_their_order() -> None:
    releases = ["v0.0.0-g12ab", "v1.0.0-Check--x", "v1.0.0-alpha.1", "v1.0.0-rc2", "v1.0.0-rc.10", "v1.0.0"]
    releases += ["v1.0.0-3-g12ab", "v1.0.0-12-g01ab", "v1.0.1-check", "v1.0.1-check-1-g12ab", "v1.10.0"]
    versions = [python_version(release) for release in releases]
    assert versions == [str(version) for version in sorted(set(map(Version, versions)))]


def test_a_source_install_without_go_says_so(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", "/nonexistent")
    with pytest.raises(SystemExit, match="needs Go"):
        build_backend.build_wheel(".")


def test_a_source_install_takes_tags_that_pip_accepts(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("sysconfig.get_platform", lambda: "macosx-14.6-arm64")
    assert set(platform_tags("darwin/arm64")) <= set(tags.mac_platforms((14, 6), "arm64"))
    monkeypatch.setattr("sysconfig.get_platform", lambda: "freebsd-14.1-RELEASE-amd64")
    assert platform_tags("freebsd/amd64") == ["freebsd_14_1_release_amd64"]
