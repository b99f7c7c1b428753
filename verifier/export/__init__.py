"""Transition systems in formats that other people's tools read."""
