"""Figures drawn with matplotlib. Its modules load matplotlib, so import them only to draw."""
