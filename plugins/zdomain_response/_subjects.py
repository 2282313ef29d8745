"""Telling a loop from a model, around which the user may not mean to close one."""

import zdomain as zd


def is_loop(subject: object) -> bool:
    """Tell a loop, or a design or report that has one."""
    return isinstance(getattr(subject, "loop", subject), zd.Loop)


def read_loop(subject: object, for_model: str) -> zd.Loop:
    """Return the loop. For a model, refuse with ``for_model``: what measures it with no loop."""
    if not is_loop(subject) and _is_model(subject):
        raise zd.InputError(
            f"a Loop is needed, not a model. {for_model}; Loop(model, dt=...) closes unity "
            "feedback around it"
        )
    return zd.as_loop(subject)


def without_limits(loop: zd.Loop) -> tuple[str, ...]:
    """Return a caution for a linear response, if the loop has limits."""
    if not loop.is_limited:
        return ()
    return ("This is the linear response, without the loop's limits; simulate_loop applies them.",)


def _is_model(subject: object) -> bool:
    try:
        zd.as_model(subject, 1)
    except zd.InputError:
        return False
    return True
