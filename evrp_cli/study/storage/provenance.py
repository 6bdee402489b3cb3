"""Where a study was run: the processor, and the commits of evrp and of the study's own files."""

import platform
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import evrp_cli


@cache
def processor() -> str:
    name = ""
    if sys.platform == "darwin":
        name = _output("sysctl", "-n", "machdep.cpu.brand_string")
    elif (info := Path("/proc/cpuinfo")).is_file():
        found = re.search(r"(?m)^model name\s*:(.+)", info.read_text(errors="replace"))
        name = found[1] if found else ""
    return " ".join((name or platform.processor() or platform.machine()).split())


def own_commit() -> str | None:
    """None for an installed evrp, even if its environment lies in someone's repository."""
    root = Path(evrp_cli.__file__).parent.parent
    return commit_at(root) if (root / ".git").exists() else None


def commit_at(folder: Path) -> str | None:
    """Changes since are not looked for: `git status` runs whatever programs a repository's settings name."""
    return _output("git", "-C", str(folder), "rev-parse", "--verify", "--quiet", "HEAD") or None


def _output(*command: str) -> str:
    try:
        done = subprocess.run(command, capture_output=True, check=True, stdin=subprocess.DEVNULL, timeout=10)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.decode(errors="replace").strip()
