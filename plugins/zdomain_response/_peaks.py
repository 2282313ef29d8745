"""The greatest value of a continuous signal, over all samples and all instants of the period."""

from collections.abc import Callable

import numpy as np

from zdomain_response._cascade import Floats, Integers
from zdomain_response._mesh import Mesh
from zdomain_response._modes import Modes

_PERIODS = 48
_RIVALS = 4
_ZOOM = np.linspace(0, 1, 129)


def greatest(
    modes: Modes,
    rows: Callable[[Floats], Floats],
    instants: Floats,
    floor: float,
    begin: int = 0,
    *,
    either_sign: bool = False,
) -> tuple[float, float]:
    """Return the greatest ``rows(m) @ modes[k]`` for ``k >= begin``, and the first ``k + m``.

    The value is 0 if none is above ``floor``. With ``either_sign`` it is the one largest in size.
    ``instants`` are values of ``m`` close enough together for a parabola to fit any three.
    """
    middles = (instants[:-1] + instants[1:]) / 2
    matrix, halfway = np.split(rows(np.concatenate([instants, middles])), [len(instants)])
    # What each term can add between two instants; a jump has an instant on each side.
    sags = (halfway - (matrix[:-1] + matrix[1:]) / 2)[np.diff(instants) > 1e-13]
    slack = 1.5 * np.abs(sags @ modes.weights).max(axis=0)
    signed = np.vstack([matrix, -matrix]) if either_sign else matrix
    mesh = Mesh(modes.combined(signed), floor / 100, begin, slack)
    mesh.resolve(mesh.greatest(floor))
    k = np.sort(mesh.start[(-mesh.value).argsort(kind="stable")[:_PERIODS]])
    nodes = modes.at(k)

    def height(values: Floats) -> Floats:
        return np.abs(values) if either_sign else values

    periods, places = _summits(instants, height(nodes @ matrix.T))
    low, high = instants[np.maximum(places - 1, 0)], instants[np.minimum(places + 1, len(middles))]
    each = np.arange(len(places))
    for _ in range(3):
        closer = low[:, None] + (high - low)[:, None] * _ZOOM
        weights = rows(closer.ravel()).reshape(*closer.shape, -1)
        values = np.einsum("cmn,cn->cm", weights, nodes[periods])
        best = _first_of_greatest(height(values), modes.size)
        low, high = (closer[each, np.clip(best + side, 0, len(_ZOOM) - 1)] for side in (-1, 1))
    found, times = values[each, best], k[periods] + closer[each, best]
    order = times.argsort()
    winner = order[_first_of_greatest(height(found[order]), modes.size)]
    return (float(found[winner]), float(times[winner])) if height(found)[winner] > floor else (0, 0)


def _first_of_greatest(values: Floats, size: float) -> Integers:
    """Return the place of the greatest along the last axis; on a flat top, where that begins."""
    top = values.max(axis=-1, keepdims=True)
    return np.asarray((values >= top - 1e-15 * np.minimum(size, 64 * np.abs(top))).argmax(axis=-1))


def _summits(instants: Floats, values: Floats) -> tuple[Integers, Integers]:
    """Return the row and column of the highest local maxima, judged by parabolas through them."""
    gaps = np.diff(instants)
    slopes = np.diff(values, axis=1) / gaps
    before, after = slopes[:, :-1], slopes[:, 1:]
    turning = (before > 0) & (after < 0) & (np.minimum(gaps[:-1], gaps[1:]) > 1e-13)
    bend = np.where(turning, before - after, 1) / (gaps[:-1] + gaps[1:])
    heights = values.copy()
    heights[:, 1:-1] += turning * (before - bend * gaps[:-1]) ** 2 / (4 * bend)
    heights[:, 1:][slopes <= 0] = -np.inf
    heights[:, :-1][slopes > 0] = -np.inf
    best = (-heights).argsort(axis=None, kind="stable")[:_RIVALS]
    # On a flat top, rounding decides which are highest; the earliest must be among the rivals.
    top = values.max()
    first = (values >= top - 1e-13 * abs(top)).argmax()
    return np.divmod(np.append(best, first), values.shape[1])
