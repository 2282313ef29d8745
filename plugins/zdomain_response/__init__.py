"""The response plugin."""
