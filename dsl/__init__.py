"""Text to `Station` and back. Internal: only `routeproof` is a public interface."""
