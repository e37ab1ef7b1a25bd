"""`python -m teledepth`."""

from teledepth.cli import main

if __name__ == "__main__":
    main()
