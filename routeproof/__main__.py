"""`python -m routeproof`."""

import sys

from routeproof.cli import main

sys.exit(main())
