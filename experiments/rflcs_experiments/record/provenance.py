"""The machine, the versions and the commit that a session ran on."""

import hashlib
import json
import platform
import re
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

import rflcs
from rflcs.memory import machine_memory

_PACKAGES = ("rflcs", "numpy", "numba", "scipy", "swiglpk", "cplex")
_LIBRARY = Path(rflcs.__file__).parent


@cache
def code_version() -> str:
    """The release, and a digest of the solvers' source that changes with any edit."""
    hashed = hashlib.sha256()
    for path in sorted(_LIBRARY.rglob("*.py")):
        hashed.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{rflcs.__version__}+{hashed.hexdigest()[:8]}"


def describe_session(**settings: Any) -> dict[str, Any]:
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "machine": describe_machine(),
        "versions": versions(),
        "commit": _commit(),
        "code_version": code_version(),
        **settings,
    }


def describe_machine() -> dict[str, Any]:
    return {
        "cpu": _processor(),
        "cores": psutil.cpu_count(),
        "memory_gb": round(machine_memory() / 2**30, 1),
        "system": f"{platform.system()} {platform.release().split('-')[0]} {platform.machine()}",
    }


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def _processor() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()


def _commit() -> str | None:
    checkout = _LIBRARY.parents[1]
    if _LIBRARY.parent.name == "solvers" and (checkout / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            commit = _git(checkout, "rev-parse", "--short=12", "HEAD")
            edits = _git(checkout, "status", "--porcelain", "solvers", "experiments", "configs")
            return f"{commit}-dirty" if edits else commit
    origin = json.loads(metadata.distribution("rflcs").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id", "")[:12] or None


def _git(checkout: Path, *words: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(checkout), *words]
    return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
