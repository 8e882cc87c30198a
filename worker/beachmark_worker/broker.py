"""How Celery is used: a message wakes a worker process, which then claims the next step from the store.

A message names no job, so a repeated one is harmless and a lost one is replaced by counting. The store pushes messages
in the same transaction that queues the work, which is why they are written out here (Celery's protocol, version 2).
"""

import base64
import json
import ssl
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from beachmark_worker.settings import Settings

QUEUE = "beachmark"
RUN_STEP = "beachmark.run_step"
MESSAGE = json.dumps(
    {
        "body": base64.b64encode(b"[[], {}, {}]").decode(),
        "content-encoding": "utf-8",
        "content-type": "application/json",
        "headers": {"lang": "py", "task": RUN_STEP, "id": "<id>"},
        "properties": {
            "correlation_id": "<id>",
            "delivery_tag": "<id>",
            "delivery_info": {"exchange": "", "routing_key": QUEUE},
            "body_encoding": "base64",
        },
    }
)


def celery_configuration(settings: Settings) -> dict[str, Any]:
    return _connection(settings) | {
        "task_default_queue": QUEUE,
        "accept_content": ["json"],
        "task_ignore_result": True,
        # Late acknowledgement crashes a worker when Redis restarts mid-job, and repeats jobs that run long.
        "task_acks_late": False,
        "worker_disable_prefetch": True,
        "worker_enable_remote_control": False,
        "worker_redirect_stdouts": False,
        "worker_proc_alive_timeout": 60,
        "worker_lost_wait": 1,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "broker_channel_error_retry": True,
        # Without emulated acknowledgements, taking a message writes nothing, so it works while Redis is full.
        "broker_transport_options": {"ack_emulation": False, "socket_keepalive": not _is_socket(settings)},
    }


def _is_socket(settings: Settings) -> bool:
    return settings.redis_url.get_secret_value().startswith("unix://")


def _connection(settings: Settings) -> dict[str, Any]:
    """The URL as redis-py reads it, in the spelling of Celery's transport."""
    url = urlsplit(settings.redis_url.get_secret_value())
    query, place = dict(parse_qsl(url.query)), url.netloc
    if url.password is None and (password := settings.redis_password.get_secret_value()):
        place = f"{url.username or ''}:{quote(password, safe='')}@{place.rpartition('@')[2]}"
    if url.scheme == "unix":
        return {"broker_url": f"redis+socket://{place}{url.path}?{urlencode({'virtual_host': query.get('db', 0)})}"}
    path = f"/{query['db']}" if "db" in query else url.path
    connection: dict[str, Any] = {"broker_url": f"redis://{place}{path}"}
    if url.scheme == "rediss":
        checks = {"none": ssl.CERT_NONE, "optional": ssl.CERT_OPTIONAL}.get(query.get("ssl_cert_reqs", ""))
        files = {name: query[name] for name in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile") if name in query}
        connection["broker_use_ssl"] = files | {
            "ssl_cert_reqs": ssl.CERT_REQUIRED if checks is None else checks,
            "ssl_check_hostname": query.get("ssl_check_hostname", "true").lower() not in ("false", "0", "no"),
        }
    return connection
