"""Times ldlint beside the tools that it replaces. Run it through scripts/bench."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

TURNS, RUNS = 3, 5
ARCHIVES = sorted(str(path) for path in Path("/usr/lib/llvm-14/lib").glob("libLLVM*.a"))
LLVM_19 = "-B/usr/lib/llvm-19/bin"
PROJECT = Path(__file__).resolve().parent.parent


@dataclass
class Contender:
    name: str
    words: list[str]
    statuses: tuple[int, ...] = (0,)
    seconds: list[float] = field(default_factory=list)

    def run(self) -> float:
        start = time.perf_counter()
        done = subprocess.run(self.words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
        if done.returncode not in self.statuses:
            sys.exit(f"{self.name} ended with {done.returncode}: {done.stderr.decode()[-400:]}")
        return time.perf_counter() - start

    def heap(self) -> float:
        """The peak of anonymous memory in MB, sampled. Mapped files do not count."""
        process, peak = subprocess.Popen(self.words, stdout=subprocess.DEVNULL), 0
        while process.poll() is None:
            lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
            peak = max([peak, *(int(line.split()[1]) for line in lines if line.startswith("RssAnon"))])
        return peak * 1024 / 1e6


def race(title: str, contenders: list[Contender]) -> None:
    """The contenders take turns, so that a busy moment slows them all alike."""
    for _ in range(TURNS):
        for contender in contenders:
            # Not timed: mold's child process and a linker's output still keep the machine busy.
            contender.run()
            contender.seconds.extend(contender.run() for _ in range(RUNS))
    print(f"\n{title}")
    for contender in contenders:
        median = statistics.median(contender.seconds)
        print(f"  {contender.name:34} {median * 1000:7.0f} ms {median / statistics.median(contenders[0].seconds):6.1f}x")


def audit(ldlint: str) -> None:
    whole = ["-shared", "-o", "all.so", "--whole-archive", *ARCHIVES]
    ours = Contender("ldlint", [ldlint, *ARCHIVES], (0, 1))
    race(f"Auditing LLVM 14's {len(ARCHIVES)} archives", [
        ours,
        Contender("llvm-nm-19 -p", ["llvm-nm-19", "-p", *ARCHIVES]),
        Contender("nm -p", ["nm", "-p", *ARCHIVES]),
        Contender("ld.lld --whole-archive", ["ld.lld-19", *whole]),
        Contender("mold --whole-archive", ["mold", *whole]),
    ])
    print(f"  ldlint's heap: {max(ours.heap() for _ in range(3)):.0f} MB")


def link(ldlint: str) -> None:
    subprocess.run(["gcc", "-c", str(PROJECT / "testdata/llvm-user.c"), "-o", "user.o"], check=True)
    order = subprocess.check_output([ldlint, "graph", *ARCHIVES, "--format", "order"], text=True).split()
    command = ["g++", "user.o", *order, "-lz", "-ltinfo", "-o", "app"]
    race("Linking a program against them", [
        Contender("ldlint link", [ldlint, "link", "--", *command]),
        Contender("mold", [*command, "-fuse-ld=mold"]),
        Contender("ld.lld", [*command, "-fuse-ld=lld", LLVM_19]),
    ])


def synthetic(name: str, units: int) -> str:
    """An archive with 1,000 definitions and references a unit, of which 20 are near misses."""
    for unit in range(units):
        def method(owner: int, number: int, parameter: str) -> str:
            return f"_ZN11Class{owner:06}10method{number:04}E{parameter}"
        lines = [f".globl {method(unit, number, 'i')}\n{method(unit, number, 'i')}: ret" for number in range(500)]
        lines += [f"call {method((unit + 1) % units, number, 'l' if number < 20 else 'i')}" for number in range(500)]
        subprocess.run(["as", "-o", f"{name}{unit}.o"], input="\n".join(lines) + "\n", text=True, check=True)
    subprocess.run(["ar", "rcs", f"lib{name}.a", *(f"{name}{unit}.o" for unit in range(units))], check=True)
    return f"lib{name}.a"


def scale(ldlint: str) -> None:
    sizes = [
        Contender(f"{units},000 symbols, {units * 20:,} misses", [ldlint, synthetic(name, units)], (1,))
        for name, units in [("small", 90), ("large", 900)]
    ]
    race("Ten times the symbols", sizes)
    print("  heap: " + " and ".join(f"{size.heap():.0f} MB" for size in sizes))


def small_project(ldlint: str) -> None:
    os.mkdir("project")
    for unit in range(10):
        name, callee = "main" if unit == 0 else f"step{unit}", f"step{unit + 1}()" if unit < 9 else "0"
        source = f'#include <math.h>\n#include <stdio.h>\nint step{unit + 1}(void);\n'
        source += f'int {name}(void) {{ return printf("%f", cbrt({callee} + getchar())); }}\n'
        subprocess.run(["gcc", "-g", "-xc", "-c", "-", "-o", f"project/{unit}.o"], input=source, text=True, check=True)
    race("A project of ten objects", [Contender("ldlint", [ldlint, "project"])])


def main() -> None:
    ldlint = os.path.abspath(sys.argv[1])
    parts = {part.__name__: part for part in (audit, link, scale, small_project)}
    print(f"Medians of {TURNS * RUNS} runs on {os.cpu_count()} processors, with files cached")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[2:] or parts:
            parts[name](ldlint)


if __name__ == "__main__":
    main()
