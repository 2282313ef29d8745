"""``zdomain analyze`` as a whole process, with every analysis and the text report."""

from tests.benchmarks.measure import Row, process, within

EIGHTH = "40320/(" + "".join(f"(s+{k})" for k in range(1, 9)) + ")"
THIRTIETH = "0.8/(" + "".join(f"(s/{k}+1)" for k in range(1, 31)) + ")"


def analyze(plant, dt):
    return process("-m", "zdomain", "analyze", "--plant", plant, "--dt", dt)


def speed():
    peer, _ = process("-c", "import control")
    third, _ = analyze("10/(s(0.1s+1)(0.05s+1))", "0.2")
    yield within("analyze, order 3, against importing python-control", third, peer, 0.5)
    yield within("analyze, order 8, against the same", analyze(EIGHTH, "0.1")[0], peer, 0.5)
    for name, plant, target in (
        ("order 30", THIRTIETH, 5),
        ("1,000 samples of dead time", "1.5exp(-10s)/(10s+1)", 10),
    ):
        seconds, megabytes = analyze(plant, "0.01")
        yield within(f"analyze, {name}, against order 3", seconds, third, target)
        yield Row(f"analyze, {name}", "peak memory", megabytes, at_most=500, unit=" MB")
