"""The Celery application, without its tasks, so that the API can send jobs without loading the engine."""

from celery import Celery

RUN_JOB = "beachmark.run_job"


def celery_app(redis_url: str) -> Celery:
    app = Celery("beachmark", broker=redis_url.replace("unix://", "redis+socket://"))
    # Late acknowledgement crashes a worker when Redis restarts mid-job, and repeats jobs that run long.
    app.conf.update(task_acks_late=False, worker_disable_prefetch=True, task_ignore_result=True)
    return app
