"""Results, the blocks that explain them, and the two formats that always exist."""
