"""The liapunov plugin."""
