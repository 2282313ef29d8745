"""The realization plugin."""
