"""The pulse transfer functions of a loop with one input and one output."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from zdomain._errors import InputError, suggest
from zdomain._models._transfer import TransferFunction, closed_denominator
from zdomain.exact import Polynomial

Source = Literal["reference", "disturbance", "noise"]
Target = Literal["output", "measurement", "error", "control"]
_ONE = Polynomial([1])


@dataclass(frozen=True)
class PulseLoop:
    """A single loop at its sampling instants, as :attr:`Loop.pulse` gives it.

    The control is ``u = feedforward*r - controller*(m + n)``. The output is ``y = plant*(u + d)``
    and the measurement ``m = measured_plant*(u + d)``.

    Attributes
    ----------
    plant
        G(z): the computation delay, the hold and the plant.
    measured_plant
        GH(z): the same with the sensor. This is what a controller is designed for.
    controller
        The discrete controller's path from the measurement.
    feedforward
        Its path from the reference, over the same denominator: the same as ``controller`` unless
        it has two degrees of freedom. A loop's own ``feedforward`` is added to it, and its poles
        then join that denominator and those of the paths from the reference.
    """

    plant: TransferFunction
    measured_plant: TransferFunction
    controller: TransferFunction
    feedforward: TransferFunction

    @cached_property
    def open_loop(self) -> TransferFunction:
        """``controller * measured_plant``, with nothing cancelled."""
        return self.controller * self.measured_plant

    @cached_property
    def characteristic(self) -> Polynomial:
        """The monic characteristic polynomial, hidden modes included."""
        return self._denominator.monic()

    @cached_property
    def _denominator(self) -> Polynomial:
        return closed_denominator(*self.open_loop.polynomials)

    @cached_property
    def closed_loop(self) -> TransferFunction:
        """From the reference to the output."""
        return self.transfer("reference", "output")

    def transfer(self, source: Source = "reference", target: Target = "output") -> TransferFunction:
        """Return a closed-loop transfer function, over the characteristic polynomial.

        Parameters
        ----------
        source
            The ``reference``; a ``disturbance`` that is added to the control, and held and
            delayed with it; or ``noise`` that is added to the measurement.
        target
            The plant's ``output``; the sensor's ``measurement``, before the noise; the ``error``,
            which is the reference less the output; or the controller's ``control``.
        """
        (S, R), T = self.controller.polynomials, self.feedforward.polynomials[0]
        (B, A), (output, own) = self.measured_plant.polynomials, self.plant.polynomials
        sensor, remainder = divmod(A, own)
        # What reaches the plant's input, over the characteristic polynomial, divided by A.
        sources = {"reference": T, "disturbance": R, "noise": -S}
        targets = {
            "output": output * sensor,
            "measurement": B,
            "error": -output * sensor,
            "control": A,
        }
        for word, known in ((source, sources), (target, targets)):
            if word not in known:
                raise InputError(f"a loop has no signal {word!r}; {suggest(str(word), known)}")
        numerator, denominator = sources[source] * targets[target], self.characteristic
        # The poles of a feedforward, which are outside the loop.
        outside = self.feedforward.characteristic // R if source == "reference" else _ONE
        denominator *= outside
        if remainder and target in {"output", "error"}:
            # A third party's hold need not map the plant's poles alike with and without a sensor.
            numerator = sources[source] * A * (output if target == "output" else -output)
            denominator *= own
        numerator /= self._denominator.leading
        if (source, target) == ("reference", "error"):
            numerator += denominator
        elif (source, target) == ("disturbance", "control"):
            numerator -= denominator
        return TransferFunction(numerator, denominator, self.plant.exact_dt)
