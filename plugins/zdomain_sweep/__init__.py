"""The sweep plugin."""
