import numpy as np
import pytest
from scipy import signal

import zdomain as zd
from tests.plugins.realization.controllers import PIDS, response, run
from tests.plugins.realization.running.laws import closed, closed_cascade
from zdomain_pid import PID
from zdomain_realization import realize

L, C, RC, RL, R = 10e-6, 220e-6, 0.02, 0.015, 1.1
BUCK = zd.Loop(
    zd.tf(
        [12 * RC * C, 12],
        [L * C * (1 + RC / R), L / R + RC * C + RL * C * (1 + RC / R), 1 + RL / R],
    ),
    "type3(3320.9, 14570, 14570, 609670, 609670)",
    dt="200 kHz",
    computation_delay="2.5 us",
    prewarp="15 kHz",
    control_limits=(0, 0.9),
)
HEATER = "1.8exp(-28s)/((210s + 1)(20s + 1))"
CURRENT = zd.Loop("1/(0.0012s + 0.5)", "pid(5.879, 6921)", dt="20 kHz", control_limits=27)
SPEED = zd.Loop("333/s", "pid(0.7, 80) * notch(1885, 0.03, 0.5)", dt="2 kHz", inner=CURRENT)
DRIVE = np.repeat(np.random.default_rng(1).uniform(-2, 2, (12, 2)), 15, axis=0).T
SINE = np.sin(2 * np.pi * np.arange(3000) / 25)


def limited(law, **options):
    return zd.Loop("1/(s+1)", law, dt=0.05, **{"control_limits": (-1, 2)} | options)


@pytest.mark.parametrize("pid", PIDS.values(), ids=PIDS)
def test_a_loop_runs_a_pid_as_the_pid_runs_itself(pid):
    loop = zd.Loop("1/(s+1)", pid)
    assert np.array_equal(run(loop.start(), *DRIVE), run(pid.start(), *DRIVE))
    state = {"control": 0.3, "reference": 0.7, "measurement": 0.6}
    assert run(loop.start(**state), *DRIVE) == pytest.approx(
        run(pid.start(**state), *DRIVE), abs=1e-14
    )


@pytest.mark.parametrize(
    "scheme", [{}, {"anti_windup": "tracking"}, {"tracking_time": 0.2}, {"anti_windup": "none"}]
)
def test_a_pid_takes_the_limits_and_the_scheme_of_its_loop(scheme):
    pid = PID(2, 0.05, ki=3, kd=0.2, filter_time=0.1, control_limits=(-1, 2), **scheme)
    runner = limited("pid(2, 3, 0.2, 0.1)", **scheme).start()
    assert np.array_equal(run(runner, *DRIVE), run(pid.start(), *DRIVE))
    assert runner.anti_windup == pid.anti_windup


@pytest.mark.parametrize("dtype", ["double", "float", "q15"])
@pytest.mark.parametrize("structure", [None, "direct"])
def test_the_buck_leaves_its_duty_limit_at_once_and_with_only_the_linear_kick(dtype, structure):
    runner = realize(BUCK, structure=structure).start(dtype)
    u = run(runner, [0.1] * 2000 + [-0.01] * 20)
    assert u[1999] == pytest.approx(0.9, abs=1e-4)
    # The error falls by 0.11. At the limit, v was above it by one increment and by 0.9/250.
    kick, above = 0.11 * response(BUCK.controller, [1])[0], 0.1 * 3320.9 * 5e-6 + 0.9 / 250
    assert u[2000:].min() == pytest.approx(0.9 + above - kick, abs=2e-4)
    assert u[2003:].max() < 0.87


@pytest.mark.parametrize(
    ("loop", "step", "samples"),
    [
        (BUCK, 3.3, 600),
        (BUCK, 9, 600),
        *(
            (zd.Loop(HEATER, law, dt=4, control_limits=(0, 100)), 100, 500)
            for law in [
                "pid(1.273, 1.273/213)",
                "pid(1.273, 1.273/213) * lowpass(0.3)",
                "type2(1.273/213, 1/213, 0.5)",
                "smith(pid(3, 3/213), 1.8exp(-46.5s)/(213s + 1))",
            ]
        ),
    ],
)
def test_a_saturating_step_overshoots_only_without_anti_windup(loop, step, samples):
    y, _ = closed(loop, [step] * samples)
    assert y.max() == pytest.approx(step, rel=0.005)
    assert closed(loop.replace(anti_windup="none"), [step] * samples)[0].max() > 1.05 * step


@pytest.mark.slow
def test_noise_that_clips_leaves_no_offset():
    noise = np.random.default_rng(0).normal(0, 0.02, 6000)

    def offset(loop):
        return abs(closed(loop, [0.5] * len(noise), noise)[0][1000:].mean() - 0.5)

    # The mean of this much noise is itself about 0.0003.
    assert offset(BUCK) < 0.001
    # This is the usual difference equation with its past outputs clamped.
    assert offset(BUCK.replace(anti_windup="z^3")) > 0.3


@pytest.mark.parametrize(
    "law",
    ["pid(0.7, 80) * notch(1885, 0.03, 0.5)", "type2(80, 114, 5000)", "pid(0.7, 80) * pid(1, 2)"],
)
@pytest.mark.parametrize(
    "inner",
    [
        CURRENT.replace(control_limits=3),
        CURRENT.replace(
            control_limits=3, plant="-1/(0.0012s + 0.5)", controller="-pid(5.879, 6921)"
        ),
    ],
)
def test_an_inner_loop_at_its_limit_holds_the_outer_integrator(law, inner):
    loop = SPEED.replace(controller=law, inner=inner)
    assert closed_cascade(loop, [100] * 250)[0].max() < 106
    assert closed_cascade(loop.replace(anti_windup="none"), [100] * 250)[0].max() > 150


@pytest.mark.parametrize("limit", [{"control_limits": 1}, {"rate_limit": 1}])
@pytest.mark.parametrize("middle_gain", [1, -1])
def test_the_hold_passes_through_a_middle_loop_and_acts_one_way(limit, middle_gain):
    innermost = zd.Loop("1/(s+1)", 5, dt=0.1, **limit)
    middle = zd.Loop("1/(s+1)", middle_gain, dt=0.1, inner=innermost)
    runner = zd.Loop("1/(s+1)", "0.1z/(z-1)", dt=0.1, inner=middle).start(control=3)

    def sample(error):
        reference = runner.step(error, 0)
        runner.inner.inner.step(runner.inner.step(reference, 0), 0)
        return reference

    # The news takes one sample of each loop to travel outward.
    sample(0)
    sample(0)
    assert [sample(1) for _ in range(3)] == pytest.approx([3.1] * 3)
    assert [sample(-1) for _ in range(3)] == pytest.approx([2.9, 2.8, 2.7])


def observer_form(R, S, T, Ao, r, y):
    """Run ``Ao v = T r - S y + (Ao - R) u`` as it stands."""
    n, rows = len(R) - 1, []
    R, S, T, Ao = (np.r_[np.zeros(n + 1 - len(p)), p] for p in (R, S, T, Ao))
    past = np.zeros((4, n + 1))
    for pair in zip(r, y, strict=True):
        past = np.c_[[*pair, 0, 0], past[:, :-1]]
        v = T @ past[0] - S @ past[1] + (Ao - R) @ past[2] - Ao @ past[3]
        past[2:, 0] = np.clip(v, -1, 2), v
        rows.append(past[2, 0])
    return rows


@pytest.mark.parametrize("structure", [None, "direct", "transposed", "parallel"])
@pytest.mark.parametrize(
    "law",
    [
        "pid(2, 3, 0.2, 0.1, proportional_weight=0.5) * lowpass(20)",
        "pid(2, 3) + resonant(5, 4)",
        "2(z - 0.9)(z - 1.5)(z - 0.2)/((z - 1)^2(z - 1.1))",
    ],
)
def test_a_polynomial_gives_the_observer_form_in_any_structure(law, structure):
    loop = limited(law, anti_windup="(z - 0.5)(z - 0.6)z")
    S, R = (p.floats() for p in loop.pulse.controller.polynomials)
    T = loop.pulse.feedforward.polynomials[0].floats()
    expected = observer_form(R, S, T, np.poly([0.5, 0.6, 0]), *DRIVE)
    runner = realize(loop, structure=structure).start()
    found = run(runner, *DRIVE) if "weight" in law else run(runner, DRIVE[0] - DRIVE[1])
    assert found == pytest.approx(expected, abs=1e-9)


def test_two_paths_take_their_observer_from_the_zeros_of_the_reference():
    R, S, T = np.poly([1, 0.25]), 3 * np.poly([0.9, 0.5]), 0.5 * np.poly([0.4, 0.5])
    law = zd.TwoDofController(zd.tf(S, R, dt=0.05), zd.tf(T, R, dt=0.05))
    expected = observer_form(R, S, T, T / T[0], *DRIVE)
    assert run(limited(law).start(), *DRIVE) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("delay", [12, 400])
def test_dahlin_s_law_is_conditioned_and_keeps_its_dead_time_in_a_ring(delay):
    S, R = np.r_[2, -1.8, np.zeros(delay)], np.r_[1, -0.8, np.zeros(delay - 1), -0.2]
    loop, drive = limited(zd.tf(S, R, dt=0.05)), np.tile(DRIVE, 3)
    assert run(loop.start(), *drive) == pytest.approx(
        observer_form(R, S, S, S / 2, *drive), abs=1e-9
    )
    exact = realize(loop)
    assert exact.multiplications < 10
    assert len(exact.start().state) < 6
    assert exact.to_model("int16").characteristic(1) == 0


@pytest.mark.parametrize(
    ("law", "drive"),
    [
        ("10 + resonant(20, 0.8 Hz) + resonant(10, 2.4 Hz)", SINE),
        ("pid(2, 3) + resonant(5, 0.8 Hz)", 3 + SINE),
        ("pid(2, 3) * pid(1, 1)", np.ones(3000)),
        ("200 * lead_lag(1, 0.01)", np.ones(3000)),
        ("3(s + 1)/(s - 0.1)", np.ones(3000)),
        ("1/(s(s + 1))", np.ones(3000)),
    ],
)
def test_what_a_law_stores_at_a_limit_does_not_grow_with_the_time_spent_there(law, drive):
    def reversed_after(samples, **options):
        runner = limited(law, **options).start()
        run(runner, drive[:samples], np.zeros(samples))
        return run(runner, -drive[samples : samples + 150], np.zeros(150))

    assert reversed_after(400) == pytest.approx(reversed_after(2800), abs=0.05)
    assert abs(reversed_after(2800) - reversed_after(2800, anti_windup="none")).max() > 1


A = np.array([[1, 0, 0], [0, 1, 0.1], [0, 0, 0.5]])
B = np.array([[0.1, 0.02], [-0.03, 0.2], [0.3, 0]])
OUT, D = np.array([[1, 0.2, 0.5], [0, 1, -0.4]]), np.array([[1, 0.1], [0, 2]])
PAIR = zd.ss(0.9 * np.eye(2), 0.1 * np.eye(2), np.eye(2), np.zeros((2, 2)), dt=0.05)
COUPLED = zd.Loop(PAIR, zd.ss(A, B, OUT, D, dt=0.05), control_limits=[(-1, 2), (-0.5, 0.5)])


@pytest.mark.parametrize("structure", ["state_space", "delta"])
def test_a_matrix_adds_the_excess_to_the_states(structure):
    M, F = np.array([[0.2, 0], [0, 0.3], [0.1, 0.1]]), np.array([[0.5, 0.1], [0, 0.2]])
    loop = COUPLED.replace(anti_windup=M, rate_limit=8, feedforward=F)
    x, u, runner = np.zeros(3), np.zeros(2), loop.start()
    rounded = realize(loop, structure=structure).start("int32", input_range=4)
    for r, y in zip(DRIVE.T, DRIVE.T[::-1] / 3, strict=True):
        v = OUT @ x + D @ (r - y) + F @ r
        u = np.clip(np.clip(v, u - 0.4, u + 0.4), [-1, -0.5], [2, 0.5])
        x = A @ x + B @ (r - y) + M @ (u - v)
        assert runner.step(r, y) == pytest.approx(u, abs=1e-12)
        assert rounded.step(*r, *y) == pytest.approx(u, abs=1e-5)


def test_an_inner_loop_holds_a_state_space_law_that_has_a_matrix():
    law = zd.ss(1, 0.1, 1, 0.1, dt=0.1)
    inner = zd.Loop("1/(s+1)", 5, dt=0.1, control_limits=1)
    runner = zd.Loop(1, law, inner=inner, control_limits=9, anti_windup=0.5).start(control=3)
    for _ in range(50):
        runner.inner.step(runner.step(1, 0), 0)
    assert runner.control == pytest.approx(3.2)


def test_several_channels_leave_their_limits_at_once_by_default():
    runner = COUPLED.start()
    for _ in range(2000):
        runner.step([1, 1], [0, 0])
    assert (runner.control.tolist(), runner.saturated) == ([2, 0.5], True)
    assert (runner.step([-0.1, -0.1], [0, 0]) < [2, 0.5]).all()


def test_a_predictor_s_model_is_driven_by_the_limited_control():
    loop = limited("smith(pid(2, 3), exp(-0.5s)/(s + 1))")
    pid, a = PID(2, 0.05, ki=3, control_limits=(-1, 2)).start(), np.exp(-0.05)
    u, runner = [0.0], loop.start()
    for r, y in DRIVE.T:
        prompt = np.r_[np.zeros(10), signal.lfilter([1 - a], [1, -a], u)]
        u.append(pid.step(r, y + prompt[-1] - prompt[-11]))
        assert runner.step(r, y) == pytest.approx(u[-1], abs=1e-12)


@pytest.mark.parametrize("law", ["pid(2, 3) + resonant(5, 4)", "smith(pid(2, 3), exp(-s)/(s + 1))"])
def test_none_only_clips_the_linear_law(law):
    loop = limited(law, anti_windup="none")
    expected = np.clip(response(loop.controller, DRIVE[0] - DRIVE[1]), -1, 2)
    assert run(loop.start(), *DRIVE) == pytest.approx(expected, abs=1e-9)
    assert "The controller winds up while a limit acts." in loop.start().notes


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (
            lambda: limited("pid(2, 3)", anti_windup="z^2"),
            "degree 2, and the controller has order 1",
        ),
        (lambda: limited("pid(2, 3)", anti_windup=[[1]]), "state-space controller"),
        (lambda: COUPLED.replace(anti_windup=np.ones((2, 2))), "must be 3×2"),
        (lambda: COUPLED.replace(anti_windup="z^3"), "takes a matrix"),
        (lambda: COUPLED.replace(anti_windup="conditional").start(), "takes a matrix"),
        (lambda: limited("1/s^2", anti_windup="conditional").start(), "has 2"),
        (lambda: limited("lead_lag(1, 9)", tracking_time=1).start(), "needs an integral"),
        (lambda: limited("pid(1, 1) + pid(1, 2)", anti_windup="z^2").start(), "a zero cancels"),
    ],
)
def test_a_scheme_that_does_not_fit_its_law_is_refused(make, reason):
    with pytest.raises(zd.InputError, match=reason):
        make()


@pytest.mark.parametrize(
    ("loop", "caution"),
    [
        (limited("pid(4, 1)").replace(plant="1/(s - 1)"), "The plant is unstable"),
        (limited("pid(4, 1)", rate_limit=1), "A rate limit adds lag"),
        (COUPLED.replace(anti_windup=np.zeros((3, 2))), "still winds up"),
    ],
)
def test_a_scheme_that_cannot_be_trusted_says_so(loop, caution):
    for notes in (loop.start().notes, realize(loop).notes):
        assert any(caution in note for note in notes)
