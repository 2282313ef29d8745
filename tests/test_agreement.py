"""Every analysis of an awkward loop runs to its end, and the verdicts agree.

``python -m tests.test_agreement FIRST LAST`` tries a wider range of seeds.
"""

import random
import sys
import traceback
import warnings

import pytest

import zdomain as zd

# Each list holds factors in s. With the periods below, the last few are sampled pathologically.
MODES = [
    *["s", "s", "(s+1)", "(s+1)", "(s+5)", "(s-1)", "(s+200)", "(s^2+s+4)", "(s^2+1)", "(s^2+4)"],
    *["(s^2+2)", "(s^2+pi^2)", "(s^2+4pi^2)", "((s+1)^2+pi^2)", "(s^2+pi^2/4)", "(s^2+9pi^2/4)"],
]
DISCRETE_MODES = ["z", "(z-1)", "(z+1)", "(z-0.5)", "(z-2)", "(z^2+1)", "(z^2-z+1)", "(z^2-z+0.5)"]
PERIODS = ["1", "1", "1", "2", "0.5", "0.1", "0.001", "pi", "pi/2"]
HOLDS = ["zoh", "zoh", "zoh", "foh", "extrapolating", "impulse", "matched", "tustin"]
HOLDS += ["forward", "backward"]
SENSORS = [None, None, None, "2", "-1", "0", "1/z", "0.5z/(z-0.5)", "(z-1)/z", "z/(z-1)"]
CONTINUOUS_SENSORS = ["5/(s+5)", "1/(s+1)", "(s+2)/(s+1)", "1/s", "s/(s+1)", "1+0.5s", "s"]
CONTINUOUS_SENSORS += ["exp(-0.3s)", "exp(-s)/(s+2)", "4/(s^2+4)"]
CONTROLLERS = ["0", "0", "0", "1", "-1", "0.1", "2", "(z-0.5)/(z-1)", "(z-1)/z", "(z+1)/(z-0.2)"]
CONTROLLERS += ["(z^2+1)/z^2", "0.2z/(z^2+1)", "(z-1)/(z-1)", "1/z", "1+1/s", "(s^2+4)/(s+1)^2"]


def random_plant(rng, dt):
    """Return a plant whose modes may be undamped, repeated or hidden."""
    discrete = rng.random() < 0.2
    modes = DISCRETE_MODES if discrete else MODES
    poles = rng.choices(modes, k=rng.choice([0, 1, 1, 1, 2, 2, 2, 3]))
    if poles and rng.random() < 0.15:
        poles.append(poles[0])
    zeros = [rng.choice([pole, rng.choice(modes)]) for pole in poles if rng.random() < 0.35]
    text = f"{'*'.join([rng.choice(['1', '1', '3', '-0.5']), *zeros])}/({'*'.join(poles) or 1})"
    plant = zd.as_model(text, dt)
    if rng.random() < 0.3:
        plant = plant.to_ss()
        if rng.random() < 0.3:
            plant = plant + zd.as_model(f"1/{rng.choice(modes)}", dt).to_ss()
    if rng.random() < 0.2:
        plant = plant.delayed(f"{rng.choice([1, 2] if discrete else [0.4, 1, 2.5])}*{dt}")
    return plant


def random_controller(rng, dt):
    controller = zd.as_model(rng.choice(CONTROLLERS), dt)
    if controller.is_discrete and rng.random() < 0.3:
        return zd.TwoDofController(controller, zd.as_model(rng.choice(["1", "0.5z/(z-0.5)"]), dt))
    return controller.to_ss() if rng.random() < 0.1 else controller


def random_loop(seed):
    """Return the first loop of this seed that can be built."""
    rng = random.Random(seed)
    while True:
        dt = rng.choice(PERIODS)
        try:
            plant = random_plant(rng, dt)
            if plant.order and rng.random() < 0.08:
                plant = plant.to_ss().repeated(2)
            return zd.Loop(
                plant,
                random_controller(rng, dt),
                dt,
                rng.choice(SENSORS + CONTINUOUS_SENSORS),
                hold=rng.choice(HOLDS),
                computation_delay=f"{rng.choice([0, 0, 0, 0, 0.5, 1])}*{dt}",
            )
        except zd.ZDomainError:
            continue


def every_result(loop):
    """Run each analysis itself, since a report would keep a crash to itself in ``failed``."""
    results = {}
    for name, analysis in zd.Host().offerings("analyses").items():
        try:
            result = analysis(loop)
        except zd.NotApplicableError:
            continue
        result.to_dict()
        result.render(explain=True)
        results[name] = result
    return results


def notes_mention(result, words):
    return any(words in note for note in result.notes)


def check_agreement(loop):
    results = every_result(loop)
    stability = results["stability"]
    certificate = results.get("liapunov")
    if certificate is None:
        assert not 0 < len(stability.poles) <= 8, "a small loop has no certificate"
    elif certificate.verdict != stability.verdict:
        assert (stability.verdict, certificate.verdict) == ("unstable", "marginal")
        assert notes_mention(certificate, "no Jordan block")
        assert notes_mention(stability, "Jordan block")
    if loop.is_siso:
        nyquist = results["nyquist"]
        if nyquist.through_minus_one:
            assert stability.on
        else:
            assert nyquist.closed_loop_outside == stability.outside
            assert not stability.on or notes_mention(nyquist, "on the circle")
        if "margins" in results:
            assert results["margins"].stable == (stability.verdict == "stable")
        assert not nyquist.notes or stability.verdict != "stable"


@pytest.mark.parametrize("seed", range(24))
def test_the_analyses_of_an_awkward_loop_agree(seed):
    check_agreement(random_loop(seed))


if __name__ == "__main__":
    warnings.simplefilter("error")
    for seed in range(*map(int, sys.argv[1:])):
        loop = random_loop(seed)
        try:
            check_agreement(loop)
        except Exception:
            print(seed, loop, loop.hold, loop.computation_delay, traceback.format_exc(-2))
