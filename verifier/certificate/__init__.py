"""Certificates: a proof written down, and the small program that checks one. docs/evidence.md gives the format."""
