"""A continuous plant's output between the samples, from the modified z-transform.

While its input is held, a plant's output is a sum of its own modes and a constant. So its values
at a few instants of the period, at most one more than the order, fix it at all the others. Those
few come from exact modified z-transforms. No state of the plant is integrated, so an unstable plant
does not drift. Rounding does grow with a mode from a node to the instants after it, so the period
is cut into pieces in which no mode grows much, each with nodes of its own.

References
----------
"Advanced z-transform", Wikipedia, https://en.wikipedia.org/wiki/Advanced_z-transform, which cites
E. I. Jury, Theory and Application of the z-Transform Method, Krieger, 1973.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

import zdomain as zd
from zdomain.exact import Polynomial, starred, to_float
from zdomain_response._arrays import Complexes, Floats, distinct
from zdomain_response._intersample._interpolation import Interpolation

# The instants in a period at which the output is searched: about 300 cycles of a lasting mode.
_MOST_POINTS = 20_000
# The e-folds by which a mode, and so rounding, may grow within a piece: a factor of 55.
_MOST_GROWTH = 4
# The nodes of all the pieces together. Each costs an exact modified z-transform.
_MOST_NODES = 600
# The share of a period that stands for "just before a jump": 64 times the rounding of an instant.
_JUST_BEFORE = 2.0**-46
# The instants halve the period at least this often, which is fine enough for a mode of 4 radians
# a period, and at most this often, which keeps them further apart than the sides of a jump.
_FEWEST_HALVINGS, _MOST_HALVINGS = 5, 40


class HeldPlant:
    """A held plant within one period. Times are in periods.

    Attributes
    ----------
    numerators, denominator
        Pulse transfer functions from the input to the output at each of a few instants, the nodes.
    poles
        The plant's poles times the period.
    """

    def __init__(self, plant: zd.TransferFunction, dt: Fraction) -> None:
        numerator, denominator = plant.polynomials
        roots = denominator.roots(boundary="axis")
        self.poles = np.repeat(
            np.array([complex(root.point * dt) for root in roots], dtype=complex),
            [root.multiplicity for root in roots],
        )
        delay = math.ceil(plant.exact_delay / dt)
        # How long the delayed input has been held when the output is sampled.
        self._held = to_float(delay - plant.exact_delay / dt)
        self._ages = _instants(self.poles)
        growth = self.poles.real.max(initial=_MOST_GROWTH)
        self._pieces = 2 ** math.ceil(math.log2(growth / _MOST_GROWTH))
        if self._pieces > 1 and self._pieces * (len(self.poles) + 1) > _MOST_NODES:
            raise zd.NotApplicableError(
                f"a mode of the plant grows by exp({growth:.3g}) in one period, too much to "
                "follow between samples; sample faster"
            )
        in_piece = self.poles / self._pieces
        self._interpolation = Interpolation(np.append(in_piece, 0), _instants(in_piece))
        stepped = denominator * Polynomial.power(1)
        found = [
            starred(numerator, stepped, dt, (piece + Fraction(node)) * dt / self._pieces)
            for piece in range(self._pieces)
            for node in self._interpolation.nodes
        ]
        self.numerators = [at_node for at_node, _ in found]
        self.denominator = found[0][1] // Polynomial([1, -1]) * Polynomial.power(delay)

    @property
    def instants(self) -> Floats:
        """Times from 0 to 1 that follow every mode, and both sides of a change of the input."""
        if not self._held:
            return self._ages
        change = 1 - self._held
        moved = (self._ages + change) % 1
        return distinct(np.append([0, 1, max(change - 2 * _JUST_BEFORE, 0), change], moved))

    def rows(self, instants: Floats) -> Floats:
        """Return the matrix from the nodes of samples ``k`` and ``k + 1`` to ``y(k + instants)``.

        At a jump the value is the one after it, but at the end of the period the one before.
        """
        ages = instants + self._held
        later = (ages >= 1 - _JUST_BEFORE) & (self._held > 0)
        places = np.clip(ages - later, 0, 1) * self._pieces
        pieces = np.minimum(np.floor(places), self._pieces - 1)
        chosen = pieces[:, None] == np.arange(self._pieces)
        shares = chosen[:, :, None] * self._interpolation.shares(places - pieces)[:, None, :]
        shares = shares.reshape(len(instants), -1)
        return np.hstack([shares * ~later[:, None], shares * later[:, None]])

    def after(self, model: zd.TransferFunction) -> tuple[Sequence[Polynomial], Polynomial]:
        """Return the numerators and denominator in series with a model that feeds the hold."""
        numerator, denominator = model.polynomials
        quotient, remainder = divmod(numerator, self.denominator)
        if remainder:
            return [own * numerator for own in self.numerators], denominator * self.denominator
        return [own * quotient for own in self.numerators], denominator


def held_plant(loop: zd.Loop, largest_order: int | None) -> HeldPlant:
    """Return the plant of a loop with no inner one, and its computation delay, between samples."""
    loop.pulse  # noqa: B018 - refuses several channels
    check_held(loop.plant, loop.hold, largest_order)
    return HeldPlant(loop.plant.to_tf().delayed(loop.exact_computation_delay), loop.exact_dt)


def check_held(plant: zd.Model, hold: str, largest_order: int | None) -> None:
    if plant.is_discrete:
        raise zd.NotApplicableError("the plant is discrete, so it has no output between samples")
    if hold != "zoh":
        raise zd.NotApplicableError(
            f"the output between samples needs a zero-order hold, not {hold}"
        )
    if largest_order is not None and plant.order > largest_order:
        raise zd.NotApplicableError(
            f"a plant of order above {largest_order} takes too long to search between samples; "
            "use zdomain_response.continuous_output"
        )


def _instants(poles: Complexes) -> Floats:
    """Return times at most an eighth of a radian apart for each mode, as long as it lasts."""
    # For each number of halvings, the share of the period over which it is needed.
    lasts = {_FEWEST_HALVINGS: 1.0}
    for pole in poles[np.abs(poles) > 4]:
        halvings = math.ceil(math.log2(8 * abs(pole)))
        # A mode is gone after 32 time constants, and later if others crowd round it.
        life = (32 + 2 * (np.abs(poles - pole) < abs(pole) / 4).sum()) / max(-pole.real, 1)
        lasts[halvings] = max(lasts.get(halvings, 0), min(life, 1))
    if (
        max(lasts) > _MOST_HALVINGS
        or sum(life * 2.0**n for n, life in lasts.items()) > _MOST_POINTS
    ):
        raise zd.NotApplicableError(
            f"a mode of the plant turns by {np.abs(poles).max():.3g} radians in one period, too "
            "many to follow between samples"
        )
    parts = [np.arange(math.floor(life * 2**n) + 1) / 2**n for n, life in lasts.items()]
    return distinct(np.concatenate(parts))
