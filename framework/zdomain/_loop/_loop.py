"""A sampled feedback loop."""

from __future__ import annotations

import os
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from zdomain._arguments._choices import read_choice
from zdomain._arguments._numbers import read_number
from zdomain._arguments._readings import echo_loop
from zdomain._errors import InputError, NotApplicableError, located, suggest
from zdomain._loop import _states
from zdomain._loop._pulse import PulseLoop
from zdomain._models._base import Immutable, Model, root_array
from zdomain._models._build import ss
from zdomain._models._convert import as_model
from zdomain._models._from_text import optional_period
from zdomain._models._operands import at_period, is_static
from zdomain._models._state_space import StateSpace, several_channels
from zdomain._models._transfer import TransferFunction
from zdomain._models._two_dof import Controller, TwoDofController, as_controller
from zdomain._seam import above
from zdomain.exact import Matrix, Polynomial, Real, to_float
from zdomain.expressions import as_time
from zdomain.formatting import FrequencyUnit, frequency_text

if TYPE_CHECKING:
    from zdomain._forward import LoopFile


class Loop(Immutable):
    """A plant under negative feedback from a digital controller.

    Parameters
    ----------
    plant
        Continuous, and then driven through the hold, or discrete. Any model may be text.
    controller
        It acts on the reference less the measurement, unless it is a :class:`TwoDofController`.
        With several channels, a single controller or sensor is repeated on each, and 0
        stands for no controller yet.
    dt
        The sampling period. It may be left out if one of the models is discrete.
    sensor
        In the feedback path. A continuous one is sampled together with the plant, as GH(z).
    computation_delay
        Seconds from a sample to the control that answers it, whole periods or not.
    hold
        The method that samples the plant.
    controller_method
        The method that discretises a continuous controller.
    prewarp
        The frequency at which Tustin's rule is to be exact.
    title
        A name for reports.
    frequency_unit
        ``"Hz"`` puts the text and axes of its analyses and designs in hertz. It changes no number:
        a frequency without a unit is in rad/s, as an argument and in a result's fields.

    Attributes
    ----------
    plant, controller, sensor
        The models as they were given.
    sampled_controller
        The controller in z.
    exact_dt, exact_computation_delay
        Those times as fractions.
    source
        The :class:`LoopFile` that the loop came from, if any.

    Examples
    --------
    >>> import zdomain as zd
    >>> loop = zd.Loop("1/(s(s+1))", dt=1)
    >>> print(loop.closed_loop)
    0.367879(z + 0.718282)/(z^2 - z + 0.632121)
    """

    plant: Model
    controller: Model | TwoDofController
    sensor: Model | None
    sampled_controller: Model | TwoDofController
    exact_dt: Fraction
    exact_computation_delay: Fraction
    hold: str
    controller_method: str
    prewarp: Fraction | None
    title: str
    frequency_unit: FrequencyUnit
    source: LoopFile | None = None

    def __init__(
        self,
        plant: object,
        controller: object = 1,
        dt: Real | None = None,
        sensor: object = None,
        *,
        computation_delay: Real = 0,
        hold: str = "zoh",
        controller_method: str = "tustin",
        prewarp: Real | None = None,
        title: str = "",
        frequency_unit: FrequencyUnit = "rad/s",
    ) -> None:
        blocks, period = _read_blocks(
            {"plant": plant, "controller": controller, "sensor": sensor}, optional_period(dt)
        )
        with located("computation_delay"):
            delay = as_time(computation_delay)
        frequency = None if prewarp is None else read_number(prewarp, "prewarp", "frequency")
        self.__dict__.update(
            blocks,
            exact_dt=period,
            exact_computation_delay=delay,
            hold=hold,
            controller_method=controller_method,
            prewarp=frequency,
            title=str(title),
            frequency_unit=read_choice(frequency_unit, "frequency_unit", FrequencyUnit),
        )
        with located("controller"):
            self.__dict__["sampled_controller"] = self._sample_controller()
        self._check()

    def _sample_controller(self) -> Model | TwoDofController:
        law = self.controller
        if isinstance(law, Model):
            law = at_period(law, self.exact_dt)
            if not self.is_siso and law.is_siso and is_static(law) and not law.dc_gain:
                zeros = Matrix.zeros(self.plant.shape[1], self._measured.shape[0])
                law = ss([], [], [], zeros, self.exact_dt)
        if law.exact_dt is None:
            options = {} if self.prewarp is None else {"prewarp": self.prewarp}
            law = law.discretize(self.exact_dt, self.controller_method, **options)
        paths = [law] if isinstance(law, Model) else [law.feedback, law.feedforward]
        if not all(path.is_proper for path in paths):
            raise InputError("it has more zeros than poles in z, so it would need future samples")
        return law

    def _check(self) -> None:
        plant, sensor, law = self.plant, self.sensor, self.sampled_controller
        for name, model in (("plant", plant), ("plant with its sensor", self._measured)):
            if not model.is_proper:
                raise InputError(f"the {name} is improper: it has more zeros than poles")
        if self.is_siso:
            self.pulse.characteristic  # noqa: B018 - refuses an algebraic loop now, not later
            return
        if plant.is_siso and isinstance(law, Model) and not law.is_siso and self._measured.is_siso:
            raise InputError(
                f"the controller is a {law.shape[0]}×{law.shape[1]} matrix, and the plant has one "
                'input and one output; give coefficients as "num = [1 0]; den = [1 -1]; dt = 0.1", '
                "and second-order sections as zd.tf(*scipy.signal.sos2tf(sos), dt)"
            )
        measured = self._measured.shape[0]
        if isinstance(law, TwoDofController) or (law.is_siso and measured != plant.shape[1]):
            raise InputError(
                f"the plant has {plant.shape[1]} inputs and {measured} outputs, and the controller "
                "one of each; pick a channel with plant[output, input], or --input and --output"
            )
        if sensor is not None:
            _states.fitted(sensor, plant.shape[0], "sensor")
        self.state_space  # noqa: B018 - refuses sizes that do not fit, and an algebraic loop

    @property
    def _measured(self) -> Model:
        """The plant with its sensor, if they can be multiplied before sampling."""
        plant, sensor = self.plant, self.sensor
        if sensor is None or (sensor.is_discrete and not plant.is_discrete):
            return plant
        if plant.is_discrete and not (sensor.is_discrete or is_static(sensor)):
            raise InputError("a continuous sensor needs a continuous plant; give the sensor in z")
        return sensor.to_tf() * plant.to_tf() if self.is_siso else sensor * plant

    def _sample(self, model: Model) -> Model:
        with located("plant"):
            delay = self.exact_computation_delay
            model = model.delayed(delay) if delay else model
            return model if model.is_discrete else model.discretize(self.exact_dt, self.hold)

    @property
    def dt(self) -> float:
        """The sampling period in seconds."""
        return to_float(self.exact_dt)

    @property
    def computation_delay(self) -> float:
        """The computation delay in seconds."""
        return to_float(self.exact_computation_delay)

    @cached_property
    def is_siso(self) -> bool:
        """Whether every block has one input and one output."""
        blocks = (self.plant, self.controller, self.sensor)
        return all(block.is_siso for block in blocks if isinstance(block, Model))

    @cached_property
    def pulse(self) -> PulseLoop:
        """The loop as pulse transfer functions, which single-channel analyses work on.

        With several channels it raises :class:`NotApplicableError`, saying how to pick one.
        """
        if not self.is_siso:
            raise several_channels(self.plant.shape)
        plant = measured = self._sample(self.plant.to_tf()).to_tf()
        if self.sensor is not None and (self.sensor.is_discrete or is_static(self.sensor)):
            measured = self.sensor.to_tf() * plant
        elif self.sensor is not None:
            measured = self._sample(self._measured).to_tf()
        if not measured.is_proper:
            raise InputError("the sampled plant or its sensor would need future samples")
        law = self.sampled_controller
        if isinstance(law, TwoDofController):
            return PulseLoop(plant, measured, law.feedback, law.feedforward)
        return PulseLoop(plant, measured, law.to_tf(), law.to_tf())

    @cached_property
    def sampled_plant(self) -> Model:
        """The plant from the control to its sampled output, in state space if it was given so."""
        return self._sample(self.plant) if isinstance(self.plant, StateSpace) else self.pulse.plant

    @cached_property
    def _with_measurement(self) -> StateSpace:
        if self.sensor is None:
            plant = self._sampled_states(self.plant, self.sampled_plant)
            return _states.with_measurement(plant, None, lambda model: model)
        sensor = at_period(self.sensor, self.exact_dt)
        try:
            return _states.with_measurement(self.plant.to_ss(), sensor, self._sample)
        except (InputError, NotApplicableError):
            if not self.is_siso:
                raise
            # A method such as matched samples one channel at a time, and knows no states.
            return _states.sharing_states(self.pulse.plant, self.pulse.measured_plant)

    def _sampled_states(self, model: Model, sampled: Model) -> StateSpace:
        """Return a sampled model in state space, with no Jordan block that the model lacks."""
        if not isinstance(sampled, StateSpace) and _states.folds_poles(model, sampled):
            return self._sample(model.to_ss()).to_ss()
        return sampled.to_ss()

    @cached_property
    def measured_state_space(self) -> StateSpace:
        """From the control to the measurement, in state space: what an observer is designed for."""
        if self._sensor_has_no_states:
            if self.sensor is not None and self.sensor.is_discrete:
                return self.pulse.measured_plant.to_ss()
            return self._sampled_states(self._measured, self.pulse.measured_plant)
        return self._with_measurement[self.plant.shape[0] :, :]

    @property
    def _sensor_has_no_states(self) -> bool:
        """Whether the sensor has a dead time of its own, or is improper, and so fits no states."""
        sensor = self.sensor
        return (
            self.is_siso and sensor is not None and bool(sensor.exact_delay or not sensor.is_proper)
        )

    @cached_property
    def state_space(self) -> StateSpace:
        """The closed loop from the reference to the output, in state space.

        The plant's states come first, then the sensor's, dead time's and controller's. A plant
        given as a transfer function has those of a controllable form: of its pulse transfer
        function or, with a sensor or at a pathological period, of the plant as it was given.
        Sampling rounds the matrices apart from :attr:`pulse`, so their characteristic polynomial
        is :attr:`characteristic` to some 38 digits, and not exactly.
        """
        if self._sensor_has_no_states:
            return self.pulse.closed_loop.to_ss()
        return _states.close(self._with_measurement, self.plant.shape[0], self.sampled_controller)

    @cached_property
    def open_loop(self) -> Model:
        """From the controller's input around to the measurement, with nothing cancelled."""
        if self.is_siso:
            return self.pulse.open_loop
        return self.measured_state_space * self.sampled_controller

    @property
    def closed_loop(self) -> Model:
        """From the reference to the output."""
        return self.pulse.closed_loop if self.is_siso else self.state_space

    @property
    def sensitivity(self) -> TransferFunction:
        """``1/(1 + open_loop)``."""
        return self._over_characteristic(self.pulse.open_loop.polynomials[1])

    @property
    def complementary_sensitivity(self) -> TransferFunction:
        """``open_loop/(1 + open_loop)``."""
        return -self.pulse.transfer("noise", "measurement")

    @property
    def load_sensitivity(self) -> TransferFunction:
        """``sampled_plant/(1 + open_loop)``: from a disturbance at the input to the output."""
        return self.pulse.transfer("disturbance", "output")

    @property
    def control_sensitivity(self) -> TransferFunction:
        """``controller/(1 + open_loop)``: from noise to the control, with its sign reversed."""
        return -self.pulse.transfer("noise", "control")

    def _over_characteristic(self, numerator: Polynomial) -> TransferFunction:
        scale = sum(self.pulse.open_loop.polynomials, Polynomial()).leading
        return TransferFunction(numerator / scale, self.characteristic, self.exact_dt)

    @property
    def characteristic(self) -> Polynomial:
        """The exact monic characteristic polynomial, hidden modes included."""
        return self.pulse.characteristic if self.is_siso else self.state_space.characteristic

    @property
    def poles(self) -> NDArray[np.complex128]:
        """The roots of the characteristic polynomial, the least stable first."""
        return root_array(self.characteristic, discrete=True)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about how the loop was put together."""
        law, given = self.sampled_controller, self.controller
        notes = [*self.plant.notes]
        if self.source is not None:
            notes += self.source.notes
        if given.exact_dt is None and not (isinstance(given, Model) and is_static(given)):
            rule = "Tustin's rule" if self.controller_method == "tustin" else self.controller_method
            at = "" if self.prewarp is None else f", prewarped at {frequency_text(self.prewarp)}"
            notes.append(f"The continuous controller was discretised by {rule}{at}.")
        notes += (law if isinstance(law, Model) else law.feedback).notes
        notes += self.pulse.plant.notes if self.is_siso else ()
        return tuple(dict.fromkeys(notes))

    def _arguments(self) -> dict[str, Any]:
        return {
            "plant": self.plant,
            "controller": self.controller,
            "dt": self.exact_dt,
            "sensor": self.sensor,
            "computation_delay": self.exact_computation_delay,
            "hold": self.hold,
            "controller_method": self.controller_method,
            "prewarp": self.prewarp,
            "title": self.title,
            "frequency_unit": self.frequency_unit,
        }

    def replace(self, **changes: Any) -> Loop:
        """Return the loop with some of the constructor's arguments changed."""
        arguments = self._arguments()
        for name in changes.keys() - arguments.keys():
            raise InputError(f"a loop has no {name!r}; {suggest(name, arguments)}")
        changed = Loop(**arguments | changes)
        changed.__dict__["source"] = self.source
        return changed

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a loop file that loads back to exactly this loop. A failure leaves the old one."""
        above.save_loop(self, path)

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, rounded to doubles."""
        return {
            "title": self.title,
            "dt": self.dt,
            "plant": self.plant.to_dict(),
            "controller": self.controller.to_dict(),
            "sensor": None if self.sensor is None else self.sensor.to_dict(),
            "computation_delay": self.computation_delay,
            "hold": self.hold,
            "sampled_plant": (self.pulse.plant if self.is_siso else self.sampled_plant).to_dict(),
            "sampled_controller": self.sampled_controller.to_dict(),
            "notes": list(self.notes),
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Loop) and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(tuple(self._arguments().values()))

    def __repr__(self) -> str:
        sensor = "" if self.sensor is None else f", sensor {self.sensor}"
        return f"<Loop of plant {self.plant}, controller {self.controller}{sensor}, dt={self.dt}>"

    def _repr_markdown_(self) -> str | None:
        return above.typeset(self)


def as_loop(value: object) -> Loop:
    """Return a loop, or the loop of a design or report. Anything else is an :class:`InputError`."""
    loop = value if isinstance(value, Loop) else getattr(value, "loop", None)
    if isinstance(value, str | os.PathLike) and str(value).lower().endswith(".toml"):
        raise InputError(f"a Loop is needed, not a file's name; give zd.load({str(value)!r})")
    if not isinstance(loop, Loop):
        raise InputError(f"a Loop is needed, not {type(value).__name__}; use Loop(plant, dt=...)")
    echo_loop(loop)
    return loop


def _read_blocks(given: dict[str, Any], dt: Fraction | None) -> tuple[dict[str, Any], Fraction]:
    """Return the blocks as models, and the one period that they share."""
    blocks = dict.fromkeys(given)
    # Text comes last, so that text in z can take its period from another block.
    for name in sorted(given, key=lambda name: isinstance(given[name], str)):
        value = given[name]
        if value is None and name == "sensor":
            continue
        with located(name):
            if name == "controller" and not isinstance(value, Model | int | float | str):
                value = value.to_model() if isinstance(value, Controller) else value
            read = as_controller if name == "controller" else as_model
            block = blocks[name] = read(value, dt)
        if isinstance(block, Model) and block.variable == "w":
            raise InputError(f"{name} is in w; use .discretize(dt, 'tustin') to take it back to z")
        if dt is not None and block.exact_dt not in {None, dt}:
            raise InputError(
                f"{name} has dt={block.dt} but the loop has dt={to_float(dt)}; "
                f"use zdomain_sampling.resample({name}, {to_float(dt)})"
            )
        dt = dt or block.exact_dt
    if dt is None:
        raise InputError("the loop needs a sampling period; give dt")
    return blocks, dt
