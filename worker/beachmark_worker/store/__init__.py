"""Job records in Redis. Celery only delivers: whether a job runs, and how it ended, is decided here.

Every change is one Lua operation, so it is atomic, and its times are on the one clock of Redis. `jobs` is the side that
the API uses and `steps` the side of the workers; `common.lua` lists the keys.
"""
