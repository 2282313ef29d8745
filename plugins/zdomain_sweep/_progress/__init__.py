"""Keeping the points that are finished, in memory and in a file, so that a run can be resumed."""
