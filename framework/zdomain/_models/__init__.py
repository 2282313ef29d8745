"""Transfer functions, state-space models, controllers and signals."""
