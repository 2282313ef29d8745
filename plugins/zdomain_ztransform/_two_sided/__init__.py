"""Two-sided transforms, and their regions of convergence."""
