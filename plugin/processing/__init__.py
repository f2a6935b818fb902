"""The Processing provider, and a module for each algorithm."""
