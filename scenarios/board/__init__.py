"""The planning board: a local server over the library, and the report's page made live."""
