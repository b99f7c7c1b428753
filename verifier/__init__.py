"""`Station` to verdicts. Internal: only `routeproof` is a public interface."""
