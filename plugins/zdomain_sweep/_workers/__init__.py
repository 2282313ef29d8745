"""Applying a function to many items, here or in other processes, without losing any.

Nothing in this folder knows what a sweep is. Its door is ``_running.Workers``.
"""
