"""``python -m sm_breaks`` is the ``sm-breaks`` command."""

import sys

from sm_breaks.cli import main

if __name__ == "__main__":
    sys.exit(main())
