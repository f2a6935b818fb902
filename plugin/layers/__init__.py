"""The layers that hold a plan: reading them into the engine, and writing them from it."""
