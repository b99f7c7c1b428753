"""The product's version, which certificates record and cache keys include."""

VERSION = "0.1.0"
