"""A state-space controller's matrices as difference equations."""

import zdomain as zd
from zdomain.exact import Matrix
from zdomain_realization._law import Law
from zdomain_realization._signal_flow._flow import Flow, assign


def state_space(law: Law, *, delta: bool = False, gain: Matrix | None = None) -> Flow:
    """Return the matrices as steps. A diagonal entry near 1 is held as its distance from 1.

    ``gain`` leads to the states from the signals ``excess0, excess1, ...``.
    """
    if not isinstance(law.model, zd.StateSpace):
        raise zd.NoSolutionError(
            "the structure state_space needs a state-space controller; give its matrices, or "
            "its .to_ss()"
        )
    A, B, C, D = law.model.matrices
    n, (p, m) = A.shape[0], D.shape
    if gain is not None:
        B = Matrix.block([[B, gain]])
    if delta and n:
        # Outputs and their differences as states: the observable form in z - 1.
        rows, I = [C], Matrix.identity(n)
        while len(rows) < n:
            rows.append(rows[-1] @ (A - I))
        stack = Matrix.block([[row] for row in (*rows, I)])
        _, independent = stack.T.rref()
        T = stack[independent, :]
        inverse = T.inverse()
        A, B, C = T @ A @ inverse, T @ B, C @ inverse
    states = [f"x{i + 1}" for i in range(n)]
    inputs, outputs = [f"e{j}" for j in range(m)], [f"u{i}" for i in range(p)]
    steps = [
        assign(name, zip(row, states + inputs, strict=True))
        for name, row in zip(outputs, Matrix.block([[C, D]]).rows, strict=True)
    ]
    sources = states + inputs + ([] if gain is None else [f"excess{i}" for i in range(p)])
    for i, row in enumerate(Matrix.block([[A, B]]).rows if n else ()):
        kept = 1 if row[i] > 0.5 else 0
        terms = zip([*row[:i], row[i] - kept, *row[i + 1 :]], sources, strict=True)
        steps.append(assign(states[i], [*terms, (kept, states[i])], delayed=True))
    return Flow.of(inputs, outputs, steps)
