"""One step of every explorer, against the same scene through `interact` and the inline backend."""

import sys
import time
from pathlib import Path
from statistics import median

import ipywidgets
import matplotlib.pyplot as plt

from doe_teach.teaching.controls import Switches
from doe_teach.teaching.style import styled

sys.path.insert(0, str(Path(__file__).parent.parent))
from explorers import EXPLORERS  # noqa: E402


def neighbour(control):
    if isinstance(control, Switches):
        (first, *others), *rows = control.value
        return ((not first, *others), *rows)
    if hasattr(control, "options"):
        return control.options[1]
    return control.value + (control.step if control.value < control.max else -control.step)


def step_time(control, values):
    times = []
    for value in values:
        start = time.perf_counter()
        control.value = value
        times.append(time.perf_counter() - start)
    return median(times)


def compare(explorer):
    control = next(iter(explorer.controls.values()))
    ours = step_time(control, [neighbour(control), control.value] * 5)
    setups = []

    def inline(step):
        with styled(math=True):
            figure = plt.figure(figsize=(11, 4.1), dpi=100, layout="constrained")
            start = time.perf_counter()
            draw = explorer.scene(figure)
            setups.append(time.perf_counter() - start)
            draw(**explorer.values())
            plt.show()

    slider = ipywidgets.IntSlider()
    ipywidgets.interact(inline, step=slider)
    # The peer is not charged for the scene's set-up, which holds one-off computations too.
    peer = step_time(slider, range(1, 6)) - median(setups)
    return ours, peer


def main():
    """Called by run.py inside a real kernel, so both sides pay for sending their pictures."""
    results = {name: compare(make()) for name, make in EXPLORERS.items()}
    for name, (ours, peer) in results.items():
        print(
            f"      {name:30} {1000 * ours:4.0f} ms, inline {1000 * peer:4.0f}: {peer / ours:.1f}"
        )
    ratios, times = (
        [peer / ours for ours, peer in results.values()],
        [t for t, _ in results.values()],
    )
    print(
        "ok   " if median(ratios) >= 4 and min(ratios) >= 2 and max(times) < 0.1 else "SHORT",
        f"{len(times)} explorers: median ratio {median(ratios):.1f}, least {min(ratios):.1f};",
        f"median step {1000 * median(times):.0f} ms, slowest {1000 * max(times):.0f} ms",
    )
