"""Sequences with complex values, each held as its real and its imaginary part."""
