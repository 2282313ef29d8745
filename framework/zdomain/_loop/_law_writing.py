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
    """Return the monic form or, if it is shorter, that in time constants."""
    denominator = model.characteristic
    forms = [tuple(_polynomial(part, model.variable) for part in model.polynomials)]
    if not model.is_discrete:
        lowest = denominator.deflate(0)[1](0)
        forms.append(tuple(_polynomial(p / lowest, model.variable) for p in model.polynomials))
    text, below = min(forms, key=lambda form: len("".join(form)))
    if model.exact_delay or denominator.degree:
        text = _grouped(text)
    if model.exact_delay:
        text = f"{text}*exp(-{written_number(model.exact_delay)}*s)".removeprefix("1*")
    if denominator.degree:
        text = f"{text}/{_grouped(below)}"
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
