"""A whole law as it runs: its blocks, limits, anti-windup and feedforward, and its runner."""
