"""State feedback with an integrator on the error of each chosen output."""
