"""`python -m homotomo` is the `homotomo` command."""

import sys

from homotomo.cli import main

if __name__ == "__main__":
    sys.exit(main())
