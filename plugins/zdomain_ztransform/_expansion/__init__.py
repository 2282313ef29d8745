"""Partial fractions of a transform, and the terms in k that they stand for."""
