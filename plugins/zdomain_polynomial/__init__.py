"""The polynomial plugin."""
