"""Numbers and models as text that reads back exactly, and is short where it can be."""

from fractions import Fraction

from zdomain._models._transfer import TransferFunction
from zdomain.exact import PI, Polynomial, exact_text

# The most characters of a number that is still worth reading.
_SHORT = 26


def written_number(number: Fraction) -> str:
    plain = exact_text(number)
    if len(plain) <= _SHORT:
        return plain
    for power, factor in ((1, "*pi"), (2, "*pi^2"), (-1, "/pi"), (-2, "/pi^2")):
        if len(multiple := exact_text(number / PI**power)) <= _SHORT:
            return multiple + factor
    return plain


def written_model(model: TransferFunction) -> str:
    numerator, denominator = model.polynomials
    text = _polynomial(numerator, model.variable)
    if model.exact_delay:
        text = f"{_grouped(text)}*exp(-{written_number(model.exact_delay)}*s)"
    if denominator.degree:
        below = _polynomial(denominator, model.variable)
        text = f"{_grouped(text)}/{_grouped(below)}"
    return text


def _grouped(text: str) -> str:
    return f"({text})" if " " in text else text


def _polynomial(polynomial: Polynomial, variable: str) -> str:
    terms = []
    for power in range(polynomial.degree, -1, -1):
        if coefficient := polynomial.coefficient(power):
            factors = [] if power and abs(coefficient) == 1 else [written_number(abs(coefficient))]
            if power:
                factors.append(variable if power == 1 else f"{variable}^{power}")
            terms.append(("- " if coefficient < 0 else "+ ") + "*".join(factors))
    text = " ".join(terms) or "+ 0"
    return text[2:] if text.startswith("+") else "-" + text[2:]
