"""Transmission and invariant zeros, for a model of any shape and rank."""

import random
from fractions import Fraction
from itertools import count

import zdomain as zd
from zdomain.exact import Matrix, Polynomial
from zdomain.toolkit import read_model
from zdomain_statespace._modes import boundary_of, values
from zdomain_statespace._precision import check_exact_work


def transmission_zeros(model: zd.Model | str) -> tuple[complex, ...]:
    """Return the points at which the transfer-function matrix, square or not, loses rank.

    Uncontrollable and unobservable modes are not among them.
    """
    system = read_model(model, form="ss").minimal()
    return values(zero_polynomial(system)[0].roots(boundary=boundary_of(system)))


def invariant_zeros(model: zd.Model | str) -> tuple[complex, ...]:
    """Return the points at which the system matrix ``[A - zI, B; C, D]`` loses rank.

    They are the roots that all its largest minors share. :func:`zero_polynomial` takes only the
    minors that hold the whole of ``A - zI``. A random state feedback and output injection, which
    move no invariant zero, mix the others in.
    """
    system = read_model(model, form="ss")
    A, B, C, D = system.matrices
    n, (p, m), source = system.order, system.shape, random.Random(0)
    common, rank = zero_polynomial(system)
    while common.degree and not rank == p == m:
        F, K = _random_matrix(source, m, n), _random_matrix(source, n, p)
        mixed = zd.StateSpace(A + B @ F + K @ (C + D @ F), B + K @ D, C + D @ F, D)
        divisor = common.gcd(zero_polynomial(mixed)[0])
        if divisor.degree == common.degree:
            break
        common = divisor
    return values(common.roots(boundary=boundary_of(system)))


def _random_matrix(source: random.Random, rows: int, columns: int) -> Matrix:
    return Matrix([[source.getrandbits(64) for _ in range(columns)] for _ in range(rows)])


def zero_polynomial(system: zd.StateSpace) -> tuple[Polynomial, int]:
    """Return the greatest common divisor of the largest minors' numerators, and their size.

    Under the output feedback ``t F`` the characteristic polynomial is a polynomial in ``t``. By
    the Cauchy-Binet formula, its highest term is a combination of those numerators. For a square
    matrix of full rank there is just one. Otherwise random matrices ``F`` of 64-bit whole numbers
    give combinations, which share nothing more except by a chance of about 2**-60.
    """
    A, B, C, D = system.matrices
    p, m = system.shape
    if not system.order:
        return Polynomial([1]), D.rank()
    check_exact_work(A, "a zero", growth=Fraction(min(p, m) + 1, 30))
    if p == m:
        term, rank = _highest_term(A, B, C, D, m)
        if rank == m:
            return term, rank
    source, common, rank = random.Random(0), Polynomial(), 0
    while common.degree:
        F = _random_matrix(source, m, p)
        term, rank = _highest_term(A, B, F @ C, F @ D, min(p, m))
        divisor = common.gcd(term)
        if divisor == common:
            break
        common = divisor
    return common, rank


def _highest_term(
    A: Matrix, B: Matrix, C: Matrix, D: Matrix, degree: int
) -> tuple[Polynomial, int]:
    """Return the last nonzero coefficient of ``det(zI - A) det(I + t G)`` in ``t``, and its power.

    It is also the last nonzero divided difference of the values at several ``t``. The power is at
    most ``degree``.
    """
    I = Matrix.identity(D.shape[0])
    gains = (t for t in count() if (I + D * t).det())
    points = [next(gains) for _ in range(degree + 1)]
    table = [
        (A - B @ (I + D * t).solve(C * t) if t else A).characteristic() * (I + D * t).det()
        for t in points
    ]
    for order in range(1, degree + 1):
        differences = [
            (table[i + 1] - table[i]) / (points[i + order] - points[i])
            for i in range(len(table) - 1)
        ]
        if not any(differences):
            return table[0], order - 1
        table = differences
    return table[0], degree
