"""Time the methods and their peers side by side, on one thread, and print Markdown.

    python benchmarks/methods.py                            # everything, in about ten minutes
    python benchmarks/methods.py speed --methods zff fusion

Times are CPU time, and each is the least of a few runs. Use a quiet machine all the same.
"""

import argparse
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

# The numerical libraries read these as they load. Child processes inherit them.
for _library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMBA_NUM", "VECLIB_MAXIMUM"):
    os.environ[f"{_library}_THREADS"] = "1"

import numpy as np  # noqa: E402

from pitchedu import METHODS, InputError, dsp, estimate, speech  # noqa: E402
from pitchedu.track import Signal  # noqa: E402

RATE = 16_000
PEERS = ("yin", "pyin", "praat-ac", "praat-cc", "praat-shs", "rapt", "swiftf0")
SPEED_TARGETS = {  # method: (peer, at least so many times as fast)
    "sift": ("praat-ac", 2),
    "instfreq": ("praat-ac", 2),
    "zff": ("praat-ac", 2),
    "harmonic-fft": ("pyin", 10),
    "harmonic-far": ("pyin", 5),
    "tvcar": ("pyin", 5),
    "fusion": ("swiftf0", 1),
}
MOST_GROWTH, MOST_MEGABYTES, MOST_IMPORT = 12, 1000, 1.2

Row = Sequence[str]


def sound(seconds: float, rate: int = RATE) -> Signal:
    """The bundled real recordings end to end, repeated to last so long."""
    names = [name for name in speech.EXAMPLES if not name.startswith("synthetic")]
    once = np.concatenate([speech.example(name).samples for name in names])
    return np.resize(dsp.resample(once, RATE, rate), round(seconds * rate))


def run(method: str, samples: Signal, rate: int = RATE, times: int = 1) -> None:
    """Praat is timed for one pass, as people run it, without our second pass for guesses."""
    options = {"guess_unvoiced": False} if method in ("praat-ac", "praat-cc") else {}
    for _ in range(times):
        estimate(samples, rate, method, fmin=60, fmax=500, **options)


def least_times(jobs: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """The jobs take turns, so that a slow spell of the machine falls on all of them."""
    times = np.empty((repeats, len(jobs)))
    for repeat, index in np.ndindex(times.shape):
        start = time.process_time()
        jobs[index]()
        times[repeat, index] = time.process_time() - start
    return times.min(axis=0).clip(time.get_clock_info("process_time").resolution).tolist()


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def speed(args: argparse.Namespace) -> Iterator[Row]:
    """Speed on {seconds:g} s of speech at 16 kHz, searching 60 to 500 Hz"""
    yield "method", "time (ms)", "× real time", "against", "times as fast", "target", "verdict"
    wanted = {*args.methods, *(SPEED_TARGETS[m][0] for m in args.methods if m in SPEED_TARGETS)}
    samples, usable = sound(args.seconds), []
    for method in (name for name in METHODS if name in wanted):
        try:
            run(method, samples[:RATE])  # imports and compiles
            usable.append(method)
        except InputError as error:
            print(f"Left out {method}. {error}", file=sys.stderr)
    jobs = [partial(run, method, samples) for method in usable]
    times = dict(zip(usable, least_times(jobs, args.repeats), strict=True))
    for method, seconds in times.items():
        peer, target = SPEED_TARGETS.get(method, ("", 0))
        against = [peer, "", "", "not measured" if peer else ""]
        if peer in times:
            ratio = times[peer] / seconds
            against[1:] = f"{ratio:.1f}", f"≥ {target}", verdict(ratio >= target)
        yield method, f"{1000 * seconds:.0f}", f"{args.seconds / seconds:.0f}", *against


def growth(args: argparse.Namespace) -> Iterator[Row]:
    """Growth from {seconds:g} s to ten times as much"""
    yield "method", "short (ms)", "long (ms)", "ratio", "target", "verdict"
    clips = sound(args.seconds), sound(10 * args.seconds)
    for method in (name for name in args.methods if name not in PEERS):
        run(method, clips[0][:RATE])
        # Ten short runs last as long as one long one, so the machine's slow spells hit both alike.
        jobs = [partial(run, method, clips[0], times=10), partial(run, method, clips[1])]
        short, long = np.divide(least_times(jobs, args.repeats), (10, 1))
        figures = f"{1000 * short:.0f}", f"{1000 * long:.0f}", f"{long / short:.1f}"
        yield method, *figures, f"≤ {MOST_GROWTH}", verdict(long / short <= MOST_GROWTH)


def memory(args: argparse.Namespace) -> Iterator[Row]:
    """Peak memory of a process that tracks ten times {seconds:g} s at 48 kHz"""
    yield "method", "peak (MB)", "target", "verdict"
    for method in (name for name in args.methods if name not in PEERS):
        peak = in_new_process(
            f"import runpy; b = runpy.run_path({__file__!r});"
            f"b['run']({method!r}, b['sound']({10 * args.seconds}, 48000), 48000);"
            "print(b['peak_bytes']() / 1e6)"
        )
        yield method, f"{peak:.0f}", f"< {MOST_MEGABYTES}", verdict(peak < MOST_MEGABYTES)


def imports(args: argparse.Namespace) -> Iterator[Row]:
    """Import time in a new process"""
    yield "pitchedu (ms)", "scipy.signal (ms)", "ratio", "target", "verdict"
    code = "from time import process_time as now; start = now(); import {}; print(now() - start)"
    runs = [
        [in_new_process(code.format(module)) for module in ("pitchedu", "scipy.signal")]
        for _ in range(args.repeats)
    ]
    ours, theirs = np.min(runs, axis=0)
    figures = f"{1000 * ours:.0f}", f"{1000 * theirs:.0f}", f"{ours / theirs:.2f}"
    yield *figures, f"≤ {MOST_IMPORT}", verdict(ours / theirs <= MOST_IMPORT)


def in_new_process(code: str) -> float:
    """The number that ``code`` prints."""
    return float(subprocess.check_output([sys.executable, "-c", code], text=True))


def peak_bytes() -> int:
    """The most memory that this process has held."""
    if sys.platform == "linux":  # getrusage would count the parent's memory too
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return (
        f"{models[0] if models else platform.machine()}, {platform.system()}, one thread; "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}."
    )


def main() -> None:
    sections = {section.__name__: section for section in (speed, growth, memory, imports)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)} (default: all)")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS, metavar="NAME")
    parser.add_argument("--seconds", type=float, default=60.0, help="of speech (default: 60)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each timing (default: 3)")
    args = parser.parse_args()
    if not set(args.sections) <= set(sections):
        parser.error(f"the sections are {', '.join(sections)}")
    if not 1 <= args.seconds <= 3600 or args.repeats < 1:
        parser.error("--seconds must be from 1 to 3600, and --repeats at least 1")
    print(hardware())
    for name in args.sections or sections:
        print(f"\n### {str(sections[name].__doc__).format(seconds=args.seconds)}\n")
        for index, row in enumerate(sections[name](args)):
            print("|", " | ".join(row), "|", flush=True)
            if index == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
