"""Times ldlint beside the tools that it replaces. Run it through scripts/bench."""

import os
import resource
import shlex
import shutil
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
    counts_processor_time: bool = False
    seconds: list[float] = field(default_factory=list)

    def clock(self) -> float:
        if not self.counts_processor_time:
            return time.perf_counter()
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def run(self) -> float:
        start = self.clock()
        done = subprocess.run(self.words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
        if done.returncode not in self.statuses:
            sys.exit(f"{self.name} ended with {done.returncode}: {done.stderr.decode()[-400:]}")
        return self.clock() - start

    def heap(self) -> float:
        """The peak of anonymous memory in MB, sampled. Mapped files do not count."""
        process, peak = subprocess.Popen(self.words, stdout=subprocess.DEVNULL), 0
        while process.poll() is None:
            lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
            peak = max([peak, *(int(line.split()[1]) for line in lines if line.startswith("RssAnon"))])
        return peak * 1024 / 1e6


def race(title: str, contenders: list[Contender], runs: int = RUNS) -> None:
    """The contenders take turns, so that a busy moment slows them all alike."""
    for _ in range(TURNS):
        for contender in contenders:
            # Not timed: mold's child process and a linker's output still keep the machine busy.
            contender.run()
            contender.seconds.extend(contender.run() for _ in range(runs))
    show(title, contenders)


def show(title: str, contenders: list[Contender]) -> None:
    print(f"\n{title}")
    for contender in contenders:
        median = statistics.median(contender.seconds)
        print(f"  {contender.name:34} {median * 1000:7.0f} ms {median / statistics.median(contenders[0].seconds):6.2f}x")


def audit(ldlint: str) -> None:
    whole = ["-shared", "-o", "all.so", "--whole-archive", *ARCHIVES]
    ours = Contender("ldlint", [ldlint, *ARCHIVES], (0, 1))
    race(f"Auditing LLVM 14's {len(ARCHIVES)} archives", [
        ours,
        Contender("the floor", [str(Path(ldlint).parent / "examples/floor"), *ARCHIVES]),
        Contender("llvm-nm-19 -p", ["llvm-nm-19", "-p", *ARCHIVES]),
        Contender("nm -p", ["nm", "-p", *ARCHIVES]),
        Contender("ld.lld --whole-archive", ["ld.lld-19", *whole]),
        Contender("mold --whole-archive", ["mold", *whole]),
    ])
    print(f"  ldlint's heap: {max(ours.heap() for _ in range(3)):.0f} MB")


def llvm_link(ldlint: str, output: str) -> list[str]:
    subprocess.run(["gcc", "-c", str(PROJECT / "testdata/llvm-user.c"), "-o", "user.o"], check=True)
    order = subprocess.check_output([ldlint, "graph", *ARCHIVES, "--format", "order"], text=True).split()
    return ["g++", "user.o", *order, "-lz", "-ltinfo", "-o", output]


def link(ldlint: str) -> None:
    command = llvm_link(ldlint, "app")
    contenders = [
        Contender("ldlint link", [ldlint, "link", "--", *command]),
        Contender("mold", [*command, "-fuse-ld=mold"]),
        Contender("ld.lld", [*command, "-fuse-ld=lld", LLVM_19]),
    ]
    if wild := shutil.which("wild"):
        os.mkdir("wild")
        os.symlink(wild, "wild/ld")
        contenders.append(Contender("wild", [*command, "-Bwild"]))
    race("Linking a program against them", contenders)


def many_links(ldlint: str) -> None:
    command = llvm_link(ldlint, "app")
    commands = []
    for number in range(40):
        shutil.copy("user.o", f"user{number}.o")
        commands.append(["g++", f"user{number}.o", *command[2:-1], f"app{number}"])
    Path("build.log").write_text("".join(shlex.join(words) + "\n" for words in commands))

    os.mkdir("build")
    manifest = f"rule link\n  command = g++ $in {shlex.join(command[2:-2])} -o $out\n"
    for number in range(40):
        shutil.copy("user.o", f"build/user{number}.o")
        manifest += f"build app{number}: link user{number}.o\n"
    Path("build/build.ninja").write_text(manifest)

    forties = [
        Contender("40 links in a log", [ldlint, "link", "--log", "build.log"]),
        Contender("40 links in a build folder", [ldlint, "build"]),
    ]
    race("Forty such programs", [Contender("one link", [ldlint, "link", "--", *command]), *forties])
    print("  heap: " + " and ".join(f"{forty.heap():.0f} MB" for forty in forties))


def headers(ldlint: str) -> None:
    """Clang reads only the headers that compile by themselves, and ldlint has to find that out."""
    libraries = Path("/usr/lib/x86_64-linux-gnu")
    for folder, language, archives in [
        (Path("/usr/include/openssl"), "c", ["libssl.a", "libcrypto.a"]),
        (Path("/usr/include/google/protobuf"), "c++", ["libprotobuf.a"]),
    ]:
        def compiles(header: Path) -> bool:
            return "#error" not in header.read_text().replace("# error", "#error") or 0 == subprocess.run(
                ["clang-19", "-fsyntax-only", "-x", language, header], capture_output=True, check=False
            ).returncode

        Path("all.h").write_text("".join(f'#include "{it}"\n' for it in sorted(folder.rglob("*.h")) if compiles(it)))
        ours = [ldlint, *(str(libraries / name) for name in archives), "--header", str(folder)]
        race(f"The headers in {folder}, in processor time", [
            Contender("clang -fsyntax-only", ["clang-19", "-fsyntax-only", "-x", language, "all.h"], (0,), True),
            Contender("ldlint --header", ours, (0, 1), True),
        ], runs=1)


def watched_build(ldlint: str) -> None:
    """Takes the Make project in the folder that BENCH_PROJECT names, and builds it with BENCH_MAKE_FLAGS."""
    project = os.environ.get("BENCH_PROJECT")
    if not project:
        print("\nSet BENCH_PROJECT to a clean Make project, such as redis, to time `ldlint run`")
        return

    make = ["make", "-C", "copy", f"-j{os.cpu_count()}", *shlex.split(os.environ.get("BENCH_MAKE_FLAGS", ""))]
    contenders = [Contender("make", make), Contender("ldlint run -- make", [ldlint, "run", "--", *make])]
    for contender in contenders * TURNS:
        shutil.copytree(project, "copy", symlinks=True)
        contender.seconds.append(contender.run())
        shutil.rmtree("copy")
    show(f"A clean build of {Path(project).name}", contenders)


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
    parts = {part.__name__: part for part in (audit, link, many_links, headers, scale, small_project, watched_build)}
    print(f"Medians of {TURNS * RUNS} runs on {os.cpu_count()} processors, with files cached")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[2:] or parts:
            parts[name](ldlint)


if __name__ == "__main__":
    main()
