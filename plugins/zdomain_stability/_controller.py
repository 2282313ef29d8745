"""The parts of a loop's controller, as they were given."""

import zdomain as zd


def controller_parts(loop: zd.Loop) -> list[tuple[str, zd.Model]]:
    """Return the name of each part and its path from the measurement, before any sampling."""
    parts: list[tuple[str, object]] = [("controller", loop.controller)]
    if isinstance(loop.law, zd.ControlLaw):
        parts = [(f"part {stage.name}", stage.source) for stage in loop.sampled_law.blocks()]
    return [
        (name, part.feedback if isinstance(part, zd.TwoDofController) else part)
        for name, part in parts
        if isinstance(part, zd.Model | zd.TwoDofController)
    ]
