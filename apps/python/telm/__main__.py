"""`python -m telm` is telm-analyze."""

import sys

from ._command import main

sys.exit(main())
