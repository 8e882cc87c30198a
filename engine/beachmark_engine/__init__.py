"""Request in, result out. The engine does no I/O: what it needs from outside comes through a `Context`."""
