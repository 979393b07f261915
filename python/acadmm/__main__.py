"""`python -m acadmm` is the `acadmm` command."""

import sys

from ._command import main

sys.exit(main())
