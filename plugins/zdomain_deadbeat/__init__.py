"""The deadbeat plugin."""
