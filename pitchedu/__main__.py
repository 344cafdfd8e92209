"""``python -m pitchedu`` is the ``pitchedu`` command."""

import sys

from pitchedu.cli import main

if __name__ == "__main__":
    sys.exit(main())
