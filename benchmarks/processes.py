"""What a server's processes use."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Processes:
    root: int

    def all(self) -> list[psutil.Process]:
        root = psutil.Process(self.root)
        return [root, *root.children(recursive=True)]

    def cpu_seconds(self) -> Counter[str]:
        """So far, of `postgres`, `web`, `worker` and the `rest`."""
        used = Counter[str]()
        for process in self.all():
            with suppress(psutil.NoSuchProcess):
                words = [process.name(), *process.cmdline()]
                kind = next((kind for kind in ("postgres", "web", "worker") if kind in words), "rest")
                used[kind] += sum(process.cpu_times()[:4])  # with the children that have ended
        return used

    def largest(self) -> float:
        """MB: the most that one of them has ever held in memory, by Linux's high-water mark."""
        peaks = []
        for process in self.all():
            with suppress(psutil.NoSuchProcess, FileNotFoundError):
                peaks += re.findall(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text())
        return max(map(int, peaks)) * 1024 / 1e6


def shares(used: Counter[str], per: float) -> str:
    """Such as "web 0.4, postgres 0.2"."""
    return ", ".join(f"{kind} {seconds / per:.2g}" for kind, seconds in used.most_common() if kind != "rest")
