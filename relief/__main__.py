"""Lets `python -m relief` stand in for the `relief` command."""

from relief.cli import main

if __name__ == "__main__":
    main()
