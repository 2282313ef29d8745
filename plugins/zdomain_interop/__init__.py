"""The interop plugin."""
