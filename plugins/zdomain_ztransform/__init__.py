"""The ztransform plugin."""
