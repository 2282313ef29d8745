"""The rootlocus plugin."""
