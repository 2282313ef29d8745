"""The blocks of practical controllers, for use in any expression."""

__all__: list[str] = []
