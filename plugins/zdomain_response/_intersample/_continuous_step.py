"""The continuous output of a stable loop after a unit step, in closed form."""

from dataclasses import dataclass, replace

import numpy as np

import zdomain as zd
from zdomain_response._arrays import Complexes, Floats, Integers
from zdomain_response._intersample._cascade_output import CascadeOutput
from zdomain_response._intersample._held_plant import HeldPlant, held_plant
from zdomain_response._modal._transient import Transient, transient
from zdomain_response._stepping._linear_cascade import unit_step
from zdomain_response._stepping._machine import Machine

# The order of the largest plant. Each state adds a node, with partial fractions at every pole.
_LARGEST_ORDER = 100


@dataclass(frozen=True)
class ContinuousStep:
    """The sequences of ``response`` are the sample and the nodes of period k, and then of k + 1."""

    plant: HeldPlant
    response: Transient

    @property
    def instants(self) -> Floats:
        return self.plant.instants

    @property
    def poles(self) -> Complexes:
        return self.plant.poles

    def samples(self, k: Integers) -> Floats:
        return self.response.samples(k)

    def rows(self, instants: Floats) -> Floats:
        """Return the matrix from those sequences to the output at instants of the period."""
        return np.insert(self.plant.rows(instants), [0, len(self.plant.numerators)], 0, axis=1)

    def rows_off_the_line(self, instants: Floats) -> Floats:
        """Return that to the output less the straight line from one sample to the next."""
        rows = self.rows(instants)
        this_sample, next_sample = 0, rows.shape[1] // 2
        rows[:, this_sample], rows[:, next_sample] = instants - 1, -instants
        return rows

    def output(self, k: Integers, instants: Floats) -> tuple[Floats, Floats]:
        """Return the times, in periods, and the output at these instants of each period ``k``."""
        departures = self.response.modes.at(k) @ self.rows(instants).T
        return (k[:, None] + instants).ravel(), self.response.output(departures).ravel()


def continuous_step(loop: zd.Loop) -> ContinuousStep:
    plant = held_plant(loop, _LARGEST_ORDER)
    at_nodes, common = plant.after(loop.pulse.transfer("reference", "control"))
    numerator, denominator = loop.pulse.closed_loop.polynomials
    response = transient([numerator * (common // denominator), *at_nodes], common)
    return ContinuousStep(plant, replace(response, modes=response.modes.with_next()))


def cascade_step(loop: zd.Loop, samples: int) -> CascadeOutput:
    machine = Machine(loop, linear=True)
    return CascadeOutput(machine, unit_step(machine, samples + 1), _LARGEST_ORDER)
