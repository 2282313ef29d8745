"""The wplane plugin."""
