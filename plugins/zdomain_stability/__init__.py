"""The stability plugin."""
