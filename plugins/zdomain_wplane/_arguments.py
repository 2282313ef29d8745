"""Reading what the public functions are given."""

import zdomain as zd
from zdomain.exact import Real, to_float
from zdomain.expressions import as_number, as_period


def number(name: str, value: Real) -> float:
    """Return a finite number, or say which argument is not one."""
    with zd.located(name):
        exact = as_number(value)
        if abs(exact) > 10**300:
            raise zd.InputError("it is too large")
        return to_float(exact)


def transfer_function(model: object, dt: Real | None) -> zd.TransferFunction:
    """Return one channel. With ``dt``, a model in s is sampled through a zero-order hold."""
    with zd.located("dt"):
        period = None if dt is None else as_period(dt)
    with zd.located("model"):
        given = zd.as_model(model, period).to_tf()
    if period is None or given.exact_dt == period:
        return given
    if given.variable == "w":
        raise zd.InputError("the model is in w; from_w(model, dt) takes it back to z")
    return given.discretize(period).to_tf()


def period_of(model: zd.Model) -> float:
    """Return the sampling period of a model that must have one."""
    if model.dt is None:
        raise zd.InputError("the model is continuous; give dt to sample it")
    return model.dt
