"""Facts about routes that pass signals on their way."""
