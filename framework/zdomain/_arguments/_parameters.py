"""Reading the values of the names in an expression."""

from collections.abc import Mapping
from fractions import Fraction

from zdomain._errors import InputError
from zdomain.expressions._rational import parameter_values


def read_parameters(parameters: object) -> dict[str, Fraction]:
    """Return each parameter's exact value, read as :func:`zdomain.tf` reads it.

    Give them to :func:`zdomain.expressions.parse` as ``parameters``, so that ``2 pi w`` is refused
    where ``w`` was in hertz. One may use those before it, but ``"2k"`` is refused where
    ``k`` is a parameter too.

    Examples
    --------
    >>> from zdomain.toolkit import read_parameters
    >>> read_parameters({"R": "4.7k", "tau": "20 ms"})
    {'R': Fraction(4700, 1), 'tau': Fraction(1, 50)}
    """
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping):
        raise InputError('parameters must be a mapping, such as {"a": 2}')
    for name, value in parameters.items():
        if not isinstance(name, str) or not name.isidentifier() or not str(value).strip():
            raise InputError(f'"{name}" is not a parameter with a value; write it like a=2')
    return parameter_values(parameters)
