"""Generated workloads and the measurements in docs/performance.md. Run `python -m bench`."""
