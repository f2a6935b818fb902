"""What a planner hands on: the report, GPX tracks and written directions."""
