"""The pid plugin."""
