"""Figures, typeset equations, and reports in HTML, Markdown and LaTeX.

Most use goes through :meth:`zdomain.Result.save` and :meth:`zdomain.Result.plot`.
"""

from zdomain_report._images import draw
from zdomain_report._mathematics._latex import to_latex
from zdomain_report._mathematics._mathml import to_mathml

__all__ = ["draw", "to_latex", "to_mathml"]
