"""The working of a two-sided or a complex transform, and its figures."""

import math
from collections.abc import Sequence

import numpy as np

import zdomain as zd
from zdomain.toolkit import plane_series, z_plane_panel
from zdomain_ztransform._complex._transform import ComplexTransform, Transform, from_parts
from zdomain_ztransform._figures import STEMS, first_drawn, sequence_panel
from zdomain_ztransform._two_sided._region import Region
from zdomain_ztransform._two_sided._sides import Sides, mirrored
from zdomain_ztransform._working import model_blocks

# How far the view reaches past the outermost pole or the unit circle, and the points of a circle.
_MARGIN, _POINTS = 1.3, 241


def transform_blocks(label: str, transform: Transform) -> list[zd.Block]:
    if isinstance(transform, ComplexTransform):
        return [zd.Equation(label, str(transform))]
    return model_blocks(label, transform)


def side_steps(parts: Sequence[Sides], *, causal: bool) -> list[zd.Block]:
    steps: list[zd.Block] = []
    if len(parts) > 1:
        real, imag = (part.transform() for part in parts)
        blocks = [
            zd.Text("The real part of the sequence has the transform A, and the imaginary part B."),
            zd.Equation("X(z)", "A(z) + j B(z)"),
            *model_blocks("A(z)", real),
            *model_blocks("B(z)", imag),
        ]
        steps.append(zd.Section("Real and imaginary parts", blocks))
    if causal:
        rule = "The region is beyond every pole, so a fraction c z/(z - p) is c p^k for k >= 0."
        return [*steps, zd.Text(rule)]
    blocks = [
        zd.Text(
            "R(z) is the sum over k >= 0, and has the poles that the region encloses: each "
            "fraction c z/(z - p) is c p^k there. L(z) is the sum over k < 0, and has the poles "
            "beyond the region: each fraction is -c p^k there, and z^n is δ(k + n). The region "
            "is where both sums converge."
        ),
        zd.Equation("X(z)", "R(z) + L(z)"),
        *transform_blocks("R(z)", from_parts([part.right for part in parts])),
        *transform_blocks("L(z)", from_parts([mirrored(part.left) for part in parts])),
    ]
    return [*steps, zd.Section("The two sides", blocks)]


def region_figure(transform: Transform, region: Region) -> zd.Figure:
    poles = transform.poles
    is_complex = isinstance(transform, ComplexTransform)
    zeros = np.roots(transform.numerator) if is_complex else transform.zeros  # type: ignore[union-attr]
    reach = _MARGIN * max([1.0, *abs(poles)])
    circle = np.exp(1j * np.linspace(0, math.tau, _POINTS))
    # One polygon, round the outer edge and back round the inner. An endless ring fills the view.
    ring = np.concatenate([min(region.outer, 3 * reach) * circle, region.inner * circle[::-1]])
    series = [plane_series(ring, "region of convergence", "region")]
    if len(poles):
        series.append(plane_series(poles, "poles", "poles"))
    if len(zeros):
        series.append(plane_series(zeros, "zeros", "zeros"))
    panel = z_plane_panel(series, x_limits=(-reach, reach), y_limits=(-reach, reach))
    return zd.Figure("The region of convergence", (panel,), f"The sum converges for {region}.")


def two_sided_figure(parts: Sequence[Sides], *, causal: bool) -> zd.Figure:
    stop = max(first_drawn(part.right) for part in parts) + (STEMS if causal else STEMS // 2)
    start = 0 if causal else -max(first_drawn(part.left) for part in parts) - STEMS // 2
    labels = ["x(k)"] if len(parts) == 1 else ["Re x(k)", "Im x(k)"]
    panels = (
        sequence_panel(range(start, stop + 1), part.samples(start, stop + 1), label)
        for part, label in zip(parts, labels, strict=True)
    )
    return zd.Figure("The sequence", tuple(panels))
