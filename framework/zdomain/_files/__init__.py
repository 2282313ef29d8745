"""Loop files, and reading and writing files safely."""
