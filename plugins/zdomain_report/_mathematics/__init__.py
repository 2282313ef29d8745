"""Equations typeset: values and typed notation become a tree, and the tree LaTeX or MathML."""
