"""A digital PID controller, made from analog gains."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import zdomain as zd
from zdomain.exact import Polynomial, Real, exact_text, to_float
from zdomain.toolkit import read_choice, read_limits, read_number
from zdomain_pid import _pid_working
from zdomain_pid._rules import NEWEST, Differentiation, Integration
from zdomain_pid._runner import PIDRunner

Form = Literal["positional", "velocity"]
AntiWindup = Literal["conditional", "tracking", "none"]

# The size of a gain or a weight. It leaves room in a double for any period and ordinary signals.
_LARGEST = 10**200


@dataclass(frozen=True, init=False)
class PID(zd.Result):
    """Make a digital PID controller from kp + ki/s + kd s/(filter_time s + 1).

    It is an immutable description, and may be a loop's controller. Its start() method gives an
    object that runs it sample by sample.

    Parameters
    ----------
    kp
        The proportional gain, as a ratio or such as "6 dB".
    dt
        The sampling period, in seconds or such as "20 ms" or "50 Hz".
    ki
        The integral gain.
    kd
        The derivative gain.
    integral_time
        Ti, in seconds or such as "2 min", in place of ki = kp/Ti.
    derivative_time
        Td, in seconds or such as "250 ms", in place of kd = kp Td.
    filter_time
        The time constant of the derivative's filter, in seconds or such as "25 ms"; often Td/10.
    integration
        The rule for the integral.
    differentiation
        The rule for the derivative. The trapezoid rule needs a filter.
    proportional_weight, derivative_weight
        The share of the reference that this part sees. At 0 it acts on the measurement alone.
    control_limits
        The actuator's lower and upper limits, or one size for both. None leaves an end open.
    form
        The velocity form adds an increment to the last limited control, so it cannot wind up.
    anti_windup
        For the positional form. Conditional, the default, integrates only as far as the limit;
        tracking feeds the excess back into the integral.
    tracking_time
        The time constant of that feedback, in seconds or such as "500 ms": by default Ti, and
        never below dt.

    Attributes
    ----------
    exact_dt
        The period. This and every other number is an exact fraction.
    proportional_gain, integral_gains, derivative_gain, filter_pole, tracking_gain
        The coefficients of the equations below.

    Notes
    -----
    With reference ``r``, measurement ``y``, ``e = r - y`` and ``d = derivative_weight*r - y``::

        P[k] = proportional_gain * (proportional_weight*r[k] - y[k])
        I[k] = I[k-1] + integral_gains[0]*e[k] + integral_gains[1]*e[k-1]
        D[k] = filter_pole*D[k-1] + derivative_gain*(d[k] - d[k-1])
        v[k] = P[k] + I[k] + D[k]
        u[k] = v[k], clipped to control_limits

    Then ``I[k] += tracking_gain*(u[k] - v[k])``. That gain is 1 in the velocity form and 0 unless
    ``anti_windup`` is ``tracking``. If it is ``conditional``, ``u[k] - v[k]`` is added to ``I[k]``
    only as far as it undoes this sample's change in ``I``.

    References
    ----------
    The two schemes are known as back-calculation and conditional integration. See Caparroz,
    Soltesz, Hägglund and Guzmán, "Anti-Windup in PID Control: Review, Analysis, and New Tuning
    Directions", https://arxiv.org/html/2606.01959.

    Examples
    --------
    >>> from zdomain_pid import PID
    >>> pid = PID(2, "100 ms", integral_time=4)
    >>> print(pid.to_model())
    2.025(z - 0.975309)/(z - 1)
    >>> pid.start().step(reference=1, measurement=0)
    2.025
    """

    kp: Fraction
    ki: Fraction
    kd: Fraction
    filter_time: Fraction
    exact_dt: Fraction
    integration: Integration
    differentiation: Differentiation
    form: Form
    anti_windup: AntiWindup
    proportional_weight: Fraction
    derivative_weight: Fraction
    control_limits: tuple[Fraction | None, Fraction | None]
    proportional_gain: Fraction
    integral_gains: tuple[Fraction, Fraction]
    derivative_gain: Fraction
    filter_pole: Fraction
    tracking_gain: Fraction

    def __init__(
        self,
        kp: Real,
        dt: Real,
        *,
        ki: Real | None = None,
        kd: Real | None = None,
        integral_time: Real | None = None,
        derivative_time: Real | None = None,
        filter_time: Real = 0,
        integration: Integration = "trapezoid",
        differentiation: Differentiation = "backward",
        proportional_weight: Real = 1,
        derivative_weight: Real = 1,
        control_limits: Sequence[Real | None] | Real | None = None,
        form: Form = "positional",
        anti_windup: AntiWindup | None = None,
        tracking_time: Real | None = None,
    ) -> None:
        T = read_number(dt, "dt", "period")
        read_choice(integration, "integration", Integration)
        read_choice(differentiation, "differentiation", Differentiation)
        read_choice(form, "form", Form)
        P = read_gain(kp, "kp", "gain")
        I, D = _parallel_gains(P, ki, kd, integral_time, derivative_time)
        lag = read_number(filter_time, "filter_time", "time", at_least=0)
        if D and not lag and differentiation == "trapezoid":
            raise zd.InputError(
                "the trapezoid rule puts an unfiltered derivative's pole at z = -1, where it rings "
                'for ever; give a filter_time, or use differentiation="backward"'
            )
        scale = lag + NEWEST[differentiation] * T
        scheme, tracking = _anti_windup(form, anti_windup, tracking_time, P, I, T)
        vars(self).update(
            kp=P,
            ki=I,
            kd=D,
            filter_time=lag,
            exact_dt=T,
            integration=integration,
            differentiation=differentiation,
            form=form,
            anti_windup=scheme,
            proportional_weight=read_gain(proportional_weight, "proportional_weight"),
            derivative_weight=read_gain(derivative_weight, "derivative_weight"),
            control_limits=read_limits(control_limits, "control_limits"),
            proportional_gain=P,
            integral_gains=(I * T * NEWEST[integration], I * T * (1 - NEWEST[integration])),
            derivative_gain=D / scale if D else D,
            filter_pole=1 - T / scale if D else Fraction(0),
            tracking_gain=tracking,
        )

    @property
    def dt(self) -> float:
        """The sampling period in seconds."""
        return to_float(self.exact_dt)

    @zd.lazy_field
    def positional_gains(self) -> tuple[Fraction, Fraction, Fraction]:
        """``K_P, K_I, K_D`` in ``K_P + K_I/(1 - 1/z) + K_D (1 - 1/z)/(1 - filter_pole/z)``."""
        now, before = self.integral_gains
        return self.proportional_gain - before, now + before, self.derivative_gain

    @zd.lazy_field
    def transfer_function(self) -> zd.TransferFunction:
        """The law from the measurement, with its sign reversed: what sets the loop's stability."""
        return self._path(Fraction(1), Fraction(1))

    @zd.lazy_field
    def notes(self) -> tuple[str, ...]:
        """Cautions about this controller."""
        notes = []
        if self.filter_pole < 0:
            notes.append("The derivative rings, since filter_time is less than half the period.")
        if self.form == "velocity" and not self.ki and self.control_limits != (None, None):
            notes.append("Without an integral, the velocity form keeps an offset after saturating.")
        return tuple(notes)

    def to_model(self) -> zd.TransferFunction | zd.TwoDofController:
        """Return the linear law, without the limits; with two paths if a weight matters."""
        notes = self.notes
        if self.control_limits != (None, None):
            notes += ("The PID controller's limits are left out of the linear analyses.",)
        feedback = self.transfer_function.with_notes(*notes)
        feedforward = self._path(self.proportional_weight, self.derivative_weight)
        return feedback if feedforward == feedback else zd.TwoDofController(feedback, feedforward)

    def to_expression(self) -> str:
        """Return the block that makes this controller in a loop of its period."""
        gains = [self.kp, self.ki, self.kd, self.filter_time]
        while len(gains) > 1 and not gains[-1]:
            gains.pop()
        options = {
            "integration": (self.integration, "trapezoid"),
            "differentiation": (self.differentiation, "backward"),
            "proportional_weight": (exact_text(self.proportional_weight), "1"),
            "derivative_weight": (exact_text(self.derivative_weight), "1"),
            "form": (self.form, "positional"),
        }
        if self.form == "positional":
            options["anti_windup"] = (self.anti_windup, "conditional")
        if self.form == "positional" and self.tracking_gain:
            usual = max(self.exact_dt, abs(self.kp / self.ki))
            time = self.exact_dt / self.tracking_gain
            options["tracking_time"] = (exact_text(time), exact_text(usual))
        low, high = self.control_limits
        ends = (
            "-inf" if low is None else exact_text(low),
            "inf" if high is None else exact_text(high),
        )
        options["control_limits"] = (f"[{', '.join(ends)}]", "[-inf, inf]")
        named = [
            f"{name}={value}" for name, (value, default) in options.items() if value != default
        ]
        return f"pid({', '.join([*map(exact_text, gains), *named])})"

    def _path(
        self, proportional_weight: Fraction, derivative_weight: Fraction
    ) -> zd.TransferFunction:
        def part(
            numerator: Sequence[Fraction], denominator: Sequence[Fraction | int]
        ) -> zd.TransferFunction:
            return zd.TransferFunction(
                Polynomial(numerator), Polynomial(denominator), self.exact_dt
            )

        # A part that is absent must add no pole: one at z = 1 would stay in every closed loop.
        total = part([proportional_weight * self.proportional_gain], [1])
        if self.ki:
            total += part(self.integral_gains, [1, -1])
        if gain := derivative_weight * self.derivative_gain:
            total += part([gain, -gain], [1, -self.filter_pole])
        return total

    def start(
        self, *, control: float = 0, reference: float = 0, measurement: float = 0
    ) -> PIDRunner:
        """Return a running controller, as if the last sample had had these values.

        The default is at rest. Give the plant's present values to take over without a bump.
        """
        return PIDRunner(self, control=control, reference=reference, measurement=measurement)

    @property
    def title(self) -> str:
        gains = {"P": self.kp, "I": self.ki, "D": self.kd}
        letters = "".join(letter for letter, gain in gains.items() if gain)
        return f"{letters or 'P'} controller"

    def summary(self) -> list[zd.Block]:
        return _pid_working.summary(self)

    def explain(self) -> list[zd.Block]:
        return [
            *_pid_working.derivation(self, self.positional_gains),
            _pid_working.comparison(self, self.transfer_function, self.dt),
        ]


def read_gain(value: object, name: str, quantity: Literal["number", "gain"] = "number") -> Fraction:
    """Return a gain or a weight, of either sign."""
    return read_number(value, name, quantity, at_least=-_LARGEST, at_most=_LARGEST)


def _parallel_gains(
    kp: Fraction, ki: object, kd: object, integral_time: object, derivative_time: object
) -> tuple[Fraction, Fraction]:
    if ki is not None and integral_time is not None:
        raise zd.InputError("give ki or integral_time, not both")
    if kd is not None and derivative_time is not None:
        raise zd.InputError("give kd or derivative_time, not both")
    if integral_time is not None:
        ki = kp / read_number(integral_time, "integral_time", "time", above=0)
    if derivative_time is not None:
        kd = kp * read_number(derivative_time, "derivative_time", "time", at_least=0)
    return read_gain(0 if ki is None else ki, "ki"), read_gain(0 if kd is None else kd, "kd")


def _anti_windup(
    form: str, scheme: str | None, time: object, kp: Fraction, ki: Fraction, dt: Fraction
) -> tuple[str, Fraction]:
    """Return the scheme, and the share of the excess that goes back into the integral."""
    if form == "velocity":
        if scheme is not None or time is not None:
            raise zd.InputError(
                "the velocity form cannot wind up; leave out anti_windup and tracking_time"
            )
        return "tracking", Fraction(1)
    if scheme is None:
        scheme = "conditional" if time is None else "tracking"
    read_choice(scheme, "anti_windup", AntiWindup)
    if scheme != "tracking" or not ki:
        if time is not None:
            raise zd.InputError('tracking_time needs an integral, and anti_windup="tracking"')
        return scheme, Fraction(0)
    if time is None:
        return scheme, dt / max(dt, abs(kp / ki))
    constant = read_number(time, "tracking_time", "time")
    if constant < dt:
        raise zd.InputError("tracking_time: it must be at least one sampling period")
    return scheme, dt / constant
