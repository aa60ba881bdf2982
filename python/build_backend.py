"""Builds the package for pip (PEP 517) and for `make wheel`, from the root of the project.

It needs only the standard library, so it works with no network and no setuptools.
"""

import base64
import hashlib
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

PROJECT = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
STEM = f"{PROJECT['name']}-{PROJECT['version']}"
# ctypes loads the library, so it suits any Python on this platform.
TAG = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")


def metadata() -> bytes:
    """Returns the package's core metadata."""
    fields = [
        ("Metadata-Version", "2.4"),
        ("Name", PROJECT["name"]),
        ("Version", PROJECT["version"]),
        ("Summary", PROJECT["description"]),
        ("License-Expression", PROJECT["license"]),
        ("License-File", "LICENSE"),
        ("Requires-Python", PROJECT["requires-python"]),
        *(("Requires-Dist", name) for name in PROJECT["dependencies"]),
    ]
    return "".join(f"{name}: {value}\n" for name, value in fields).encode()


def record_line(name: str, content: bytes) -> str:
    """Returns a file's line in the wheel's list of contents."""
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    """Builds the C library and packs it with the sources. Returns the name of the wheel."""
    subprocess.run(["make", "--no-print-directory", "lib"], check=True)
    sources = [*sorted(Path("python/nrlalm").glob("*.py")), Path("python/nrlalm/py.typed"), Path("bin/libnrlalm.so")]
    files = {f"nrlalm/{path.name}": path.read_bytes() for path in sources}
    info = f"{STEM}.dist-info"
    files[f"{info}/licenses/LICENSE"] = Path("LICENSE").read_bytes()
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: nrlalm\nRoot-Is-Purelib: false\nTag: {TAG}\n".encode()
    files[f"{info}/RECORD"] = ("".join(record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n").encode()

    path = Path(wheel_directory, f"{STEM}-{TAG}.whl")
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # with no date, so that the same sources give the same wheel
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """Packs the last commit. Returns the name of the archive."""
    path = Path(sdist_directory, f"{STEM}.tar.gz")
    extra = f"--add-virtual-file={STEM}/PKG-INFO:{metadata().decode()}"
    subprocess.run(["git", "archive", f"--prefix={STEM}/", extra, f"--output={path}", "HEAD"], check=True)
    return path.name


if __name__ == "__main__":
    print(Path(sys.argv[1], build_wheel(sys.argv[1])))
