"""A whole law as one flow: blocks, feedforward, rate limit, clamp and anti-windup."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import zdomain as zd
from zdomain.exact import Polynomial
from zdomain_realization._law import OPEN, Law
from zdomain_realization._running import _observer
from zdomain_realization._running._blocks import Blocks, Integral
from zdomain_realization._running._paths import INTEGRATOR, Asymptote, Paths, without_predictors
from zdomain_realization._running._scheme import Scheme, choose
from zdomain_realization._signal_flow._flow import Clamp, Flow, Near, Step, assign, in_order
from zdomain_realization._signal_flow._linear import unlimited, without
from zdomain_realization._structures._catalogue import build, check_fit
from zdomain_realization._structures._chains import nested_steps
from zdomain_realization._structures._default import default_structure
from zdomain_realization._structures._pid import Sum
from zdomain_realization._structures._state_space import state_space


class Assembled(NamedTuple):
    """A law's flow, the name of its structure, and its anti-windup."""

    flow: Flow
    structure: str
    scheme: Scheme


def assemble(law: Law, structure: str | None = None) -> Assembled:
    """Return the law in this structure, or each of its blocks in the one that suits it."""
    scheme = choose(law)
    is_own = structure == ("blocks" if law.stage else "pid" if law.pid else None)
    asked = None if is_own else structure
    if asked in ("pid", "blocks"):
        check_fit(law, asked)
    has_parts = law.stage is not None or (law.pid is not None and asked is None)
    has_more = law.is_limited or law.is_held or law.feedforward is not None
    if law.has_channels or scheme.gain is not None:
        flow, name = _of_matrices(law, scheme, asked)
    elif has_parts or has_more:
        flow, name = _of_blocks(law, scheme, asked)
    else:
        name, flow = (asked, build(law, asked)) if asked else default_structure(law)
    is_controller = has_more or has_parts or law.loop is not None
    direction = 0
    if law.is_inner and (law.is_limited or law.is_held):
        R, _, T = Paths.of(law.model)
        direction = Asymptote.of(T, R).sign
    can_take_over = is_controller or not law.denominator(Fraction(1))
    flow = replace(flow, can_take_over=can_take_over, direction=direction, is_held=law.is_held)
    return Assembled(flow, name, scheme)


def _of_blocks(law: Law, scheme: Scheme, structure: str | None) -> tuple[Flow, str]:
    stage = law.stage or zd.Stage(law.model, source=law.pid)
    is_held = law.is_held and not scheme.is_off
    blocks = Blocks(
        law.dt,
        structure,
        splits=is_held or scheme.integrator is not None,
        tracks=bool(law.pid and scheme.tracking_gain),
    )
    two_paths = isinstance(law.model, zd.TwoDofController)
    inputs = "ry" if two_paths or law.takes_both or law.feedforward is not None else "e"
    if inputs == "ry":
        blocks.steps.append(assign("e", [(1, "r"), (-1, "y")]))
    seen = {name: name for name in (*inputs, "e")}
    paths, Ao = without_predictors(stage), scheme.observer
    if Ao is not None and paths.R.degree > _observer.MOST_ORDER:
        terms = _as_one_block(blocks, law, scheme, Ao)
        Ao = None
    else:
        terms = blocks.add(stage, seen, Asymptote())
    forward = _feedforward(blocks, law, ["r"], 1)
    steps = [*blocks.steps, *_output(law, 0, "", terms + forward[:1])]
    for integral in blocks.integrals:
        steps += _integrating(integral, scheme, is_held=is_held, is_alone=not law.stage)
    for prediction in blocks.predictions:
        drive: Sum = [(1, prediction.control)]
        if scheme.predictor and prediction.onward.is_gain:
            drive.append((1 / prediction.onward.gain, "excess"))
        steps.append(assign(prediction.drive, drive))
    flow = Flow(
        inputs=tuple(inputs),
        outputs=("u",),
        steps=tuple(in_order(steps)),
        clamps=(Clamp("wanted", "excess"),) if law.is_limited else (),
        increments=tuple(f"{integral.prefix}change" for integral in blocks.integrals),
        feedforward=tuple(name for _, name in forward),
    )
    if Ao is not None:
        predicted = [prediction.output for prediction in blocks.predictions]
        flow = _with_observer(flow, paths.R, Ao, predicted)
    name = structure or ("blocks" if law.stage else blocks.used[-1])
    return _without_unread(flow), name


def _as_one_block(blocks: Blocks, law: Law, scheme: Scheme, Ao: Polynomial) -> Sum:
    """Add a law of high order with the excess as one more input, so its dead time stays whole."""
    if blocks.structure not in (None, "nested") or scheme.predictor:
        raise zd.NoSolutionError(
            f"above order {_observer.MOST_ORDER}, an observer's anti-windup needs the structure "
            'nested and no predictor; leave the structure out, or give anti_windup="none"'
        )
    R, S, T = Paths.of(law.model)
    feeds = {"e": S} if S == T else {"r": T, "y": -S}
    feeds["excess"], terms = Ao - R, []
    if blocks.splits and R.deflate(1)[0] == 1:
        # An integrator must stand apart to be held.
        others, gains = R // INTEGRATOR, {}
        for source, numerator in feeds.items():
            gains[source] = numerator(Fraction(1)) / others(Fraction(1))
            lift = Polynomial.power(int(source != "excess"))
            feeds[source] = (numerator - others * lift * gains[source]) // INTEGRATOR
        tracking = gains.pop("excess")
        blocks.steps.append(assign("change", [(c, source) for source, c in gains.items()]))
        blocks.integrals.append(Integral("", Asymptote(), tracking_gain=tracking))
        R, terms = others, [(1, "integral"), (1, "change")]
    name = blocks.place(nested_steps(feeds, R), {source: source for source in feeds}, "")
    blocks.used.append("nested")
    return [(1, name("u")), *terms]


def _feedforward(blocks: Blocks, law: Law, references: list[str], controls: int) -> Sum:
    """Add the feedforward, and return its term for each control."""
    model = law.feedforward
    # A matrix of feedforward is no part of a controller that is repeated on each channel.
    if model is None or not (model.is_siso or law.has_channels):
        return []
    if model.is_siso:
        _, flow = default_structure(Law(model.to_tf(), law.dt))
        names = [
            blocks.place(flow.steps, {"e": reference}, f"ff{reference[1:]}_")("u")
            for reference in references[:controls]
        ]
    else:
        _, flow = default_structure(Law(model, law.dt))
        name = blocks.place(flow.steps, dict(zip(flow.inputs, references, strict=True)), "ff_")
        names = [name(output) for output in flow.outputs]
    return [(1, name) for name in names]


def _output(law: Law, channel: int, suffix: str, terms: Sum) -> list[Step]:
    """Return one control: its sum, then the limit on its rate, then that on its size."""
    u, wanted = f"u{suffix}", f"wanted{suffix}"
    if not law.is_limited:
        return [assign(u, terms)]
    limits, rates = (pairs[channel % len(pairs)] for pairs in (law.limits, law.rates))
    steps, source = [assign(wanted, terms)], wanted
    if rates != OPEN:
        source, last = f"paced{suffix}", f"last_{u}"
        fall, rise = (None if rate is None else rate * law.dt for rate in rates)
        steps.append(replace(assign(source, [(1, wanted)]), within=Near(last, (fall, rise))))
        steps.append(assign(last, [(1, u)], delayed=True))
    steps.append(replace(assign(u, [(1, source)]), within=limits))
    steps.append(assign(f"excess{suffix}", [(1, u), (-1, wanted)]))
    return steps[:1] + [replace(step, like=wanted) for step in steps[1:]]


def _integrating(
    integral: Integral, scheme: Scheme, *, is_held: bool, is_alone: bool
) -> list[Step]:
    """Return the anti-windup of an integrator, and its update."""
    prefix, onward, integrates, tracking_gain = integral
    state, change = f"{prefix}integral", f"{prefix}change"
    share = 1 / onward.gain if onward.is_gain else Fraction(0)
    steps, added = [], change
    if integrates and share and scheme.integrator == "conditional":
        steps, added = _conditional(prefix, share, abs(share) * scheme.allowance), f"{prefix}kept"
    if integrates and is_held:
        allowed = assign(f"{prefix}allowed", [(1, added)])
        steps.append(replace(allowed, gate=onward.sign, like=steps[-1].like if steps else change))
        added = allowed.target
    tracking_gain += scheme.tracking_gain * share
    terms: Sum = [(int(integrates), added), (tracking_gain, "excess"), (1, state)]
    like = "wanted" if is_alone and scheme.integrator else None
    return [*steps, replace(assign(state, terms, delayed=True), like=like)]


def _conditional(prefix: str, share: Fraction, allowance: Fraction) -> list[Step]:
    """Return the steps that find ``kept``: as much of the change as reaches the limit.

    Holding the whole change back could leave the control stuck just short of the limit. Noise that
    clips would hold back changes of one sign only, and so leave an offset. What is held back is
    therefore offered again, up to the allowance.
    """
    change, kept, owed = (prefix + name for name in ("change", "kept", "owed"))
    offered = f"{prefix}offered" if allowance else change
    keeping = replace(assign(kept, [(1, offered), (share, "excess")]), within=offered, like=offered)
    if not allowance:
        return [keeping]
    owing = assign(owed, [(1, offered), (-1, kept)], delayed=True)
    return [
        assign(offered, [(1, change), (1, owed)]),
        keeping,
        replace(owing, within=(-allowance, allowance), like=offered),
    ]


def _with_observer(flow: Flow, R: Polynomial, Ao: Polynomial, predicted: list[str]) -> Flow:
    """Add the excess to the states, so that the poles ``R`` become ``Ao`` at a limit."""
    linear = without(unlimited(flow, feedforward=False), predicted)
    # A copy of a past value is corrected only if nothing else will do.
    steps = sorted(linear.steps, key=lambda step: step.delayed and 1 + (step.copied is not None))
    gains = _observer.state_gains(replace(linear, steps=tuple(steps)), R, Ao)

    def corrected(step: Step) -> Step:
        if not gains.get(step.target):
            return step
        return replace(step, terms=((gains[step.target], "excess"), *step.terms))

    return replace(flow, steps=tuple(map(corrected, flow.steps)))


def _without_unread(flow: Flow) -> Flow:
    """Drop the error if nothing reads it."""
    if any("e" in step.sources for step in flow.steps):
        return flow
    return replace(flow, steps=tuple(step for step in flow.steps if step.target != "e"))


def _of_matrices(law: Law, scheme: Scheme, structure: str | None) -> tuple[Flow, str]:
    """Return a state-space law, whose states the excess reaches by a matrix."""
    if structure is None:
        structure = default_structure(law)[0] if law.has_channels else "state_space"
    check_fit(law, structure)
    if structure not in ("state_space", "delta"):
        raise zd.NoSolutionError(
            f"the structure {structure} has other states than those of the anti_windup matrix; "
            "use state_space or delta"
        )
    core = state_space(law, delta=structure == "delta", gain=scheme.gain)
    if not law.is_limited and law.feedforward is None:
        return core, structure
    controls = [name[1:] if law.has_channels else "" for name in core.outputs]
    sensors = [name[1:] if law.has_channels else "" for name in core.inputs]
    blocks, inputs = Blocks(law.dt), [f"e{j}" for j in sensors]
    known = dict(zip(core.inputs, inputs, strict=True))
    for i, suffix in enumerate(controls):
        known |= {f"u{i}": f"v{suffix}", f"excess{i}": f"excess{suffix}"}
    if law.feedforward is not None or (law.takes_both and not law.has_channels):
        blocks.steps += [assign(f"e{j}", [(1, f"r{j}"), (-1, f"y{j}")]) for j in sensors]
        inputs = [f"{name}{j}" for name in "ry" for j in sensors]
    blocks.place(core.steps, known, "")
    forward = _feedforward(blocks, law, [f"r{j}" for j in sensors], len(controls))
    for i, suffix in enumerate(controls):
        blocks.steps += _output(law, i, suffix, [(1, f"v{suffix}"), *forward[i : i + 1]])
    flow = Flow(
        inputs=tuple(inputs),
        outputs=tuple(f"u{i}" for i in controls),
        steps=tuple(in_order(blocks.steps)),
        clamps=tuple(Clamp(f"wanted{i}", f"excess{i}") for i in controls if law.is_limited),
        feedforward=tuple(name for _, name in forward),
    )
    return flow, structure
