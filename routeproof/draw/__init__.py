"""Pictures: track plans, timelines and charts, all as SVG."""
