"""The shortest legal route through a zone."""
