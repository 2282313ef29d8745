"""Speed, memory and accuracy beside python-control. Run with ``tox -e bench``."""
