"""The statespace plugin."""
