"""The job store, and the Celery workers that run what it holds."""
