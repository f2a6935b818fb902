import tests  # noqa: F401  (registers the wastezones package)
