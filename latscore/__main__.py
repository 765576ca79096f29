"""`python -m latscore`."""

from latscore.cli import main

if __name__ == "__main__":
    main()
