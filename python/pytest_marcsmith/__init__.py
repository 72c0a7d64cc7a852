"""A marcsmith server for tests. Ask pytest for the fixture `marcsmith`."""

from pytest_marcsmith.server import Marcsmith, MarcsmithError, serve

__all__ = ["Marcsmith", "MarcsmithError", "serve"]
