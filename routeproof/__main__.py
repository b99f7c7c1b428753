"""`python -m routeproof`."""

from routeproof.cli import script

script()
