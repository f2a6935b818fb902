"""Moving boundary streets until the routes take equal time."""
