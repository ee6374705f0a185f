"""`python -m gamstats` is the `gamstats` command."""

import sys

from gamstats.cli import main

if __name__ == "__main__":
    sys.exit(main())
