import json
import math

import numpy as np
import pytest
from scipy import linalg

import zdomain as zd
from tests.cases import plants
from zdomain_wplane import margins, nyquist

DT = 0.01


class Reference:
    """The hold equivalent in doubles, in the variable z - 1, from the file's matrices alone."""

    def __init__(self, path):
        data = json.loads(path.read_text())
        A, B, C, self.D = (np.array(data[name], dtype=float) for name in "ABCD")
        A, scaling = linalg.matrix_balance(A, permute=False)
        n = len(A)
        integral = linalg.expm(np.block([[A, np.eye(n)], [np.zeros((n, 2 * n))]]) * DT)[:n, n:]
        self.A, self.B, self.C = A @ integral, integral @ np.linalg.solve(scaling, B), C @ scaling

    def __call__(self, frequencies):
        """Return the responses, and the size of the terms that were summed for each."""
        offsets = np.expm1(1j * DT * np.asarray(frequencies))[:, None, None]
        states = np.linalg.solve(offsets * np.eye(len(self.A)) - self.A, self.B[None])
        return self.C @ states + self.D, abs(self.C) @ abs(states) + abs(self.D)


@pytest.mark.slow
@pytest.mark.parametrize("path", plants("ctdsx_*"))
def test_every_channel_agrees_with_the_state_space_frequency_response(path):
    model, reference = zd.load_model(path), Reference(path)
    grid = np.geomspace(1e-2, 0.999 * math.pi / DT, 400)
    responses, sizes = reference(grid)
    for channel in np.ndindex(model.shape):
        loop = zd.Loop(model[channel], dt=DT)
        found = margins(loop)
        claimed = {c.frequency: -1 / c.gain_margin for c in found.phase_crossings} | {
            c.frequency: -np.exp(1j * math.radians(c.phase_margin)) for c in found.gain_crossings
        }
        claimed.pop(0.0, None)
        values, terms = (x[:, *channel] for x in reference(list(claimed)))
        errors = abs(values - list(claimed.values()))
        assert (errors <= 1e-6 * abs(values) + 1e-11 * terms).all(), channel

        # Wherever the reference is seen to cross between two points, a crossing is listed.
        L = responses[:, *channel]
        clear = abs(L.imag) > 1e-9 * sizes[:, *channel]
        left = (L.real < 0) & clear
        for changed, crossings in (
            (np.diff(abs(L) > 1), found.gain_crossings),
            (np.diff(L.imag > 0) & left[1:] & left[:-1], found.phase_crossings),
        ):
            cells = np.searchsorted(grid, [c.frequency for c in crossings]) - 1
            assert set(np.flatnonzero(changed)) <= set(cells), channel

        outside = sum(r.multiplicity for r in loop.characteristic.roots() if r.side == "outside")
        count = nyquist(loop)
        assert count.through_minus_one or count.closed_loop_outside == outside, channel
