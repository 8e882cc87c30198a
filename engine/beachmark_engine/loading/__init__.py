"""Loads: counting measured records, and the models that drive a crack."""
