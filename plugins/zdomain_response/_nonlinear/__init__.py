"""Nonlinear plants: their equations, equilibria and linear models."""
