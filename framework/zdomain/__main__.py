"""``python -m zdomain``."""

from zdomain._cli import main

if __name__ == "__main__":
    main()
