"""The feedback loop and its pulse transfer functions."""
