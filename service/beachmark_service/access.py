"""Who may call: API keys, and the checks that protect a service without keys from web pages."""

import hashlib
import hmac
import ipaddress
import re

from starlette.datastructures import Headers

from beachmark_service.problems import ProblemError
from beachmark_worker.settings import Settings, SettingsError

ANONYMOUS_TENANT = "default"


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()


class Keys:
    def __init__(self, settings: Settings) -> None:
        self._tenants = [(_digest(key), tenant) for key, tenant in settings.tenants_by_key().items()]

    def tenant_of(self, key: str | None) -> str:
        if not self._tenants:
            return ANONYMOUS_TENANT
        # Digests have one length and all are compared, so the time taken says nothing of the keys.
        given = _digest(key or "")
        matches = [tenant for known, tenant in self._tenants if hmac.compare_digest(known, given)]
        if not matches:
            detail = "The API key is unknown." if key else "Send an API key as `Authorization: Bearer KEY`."
            raise ProblemError(401, "unauthorized", detail, headers={"WWW-Authenticate": "Bearer"})
        return matches[0]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _is_private(settings: Settings) -> bool:
    return not settings.api_keys and not settings.allow_anonymous


def check_address(host: str, settings: Settings) -> None:
    if _is_private(settings) and not is_loopback(host):
        raise SettingsError(
            f"Without keys, anyone who reaches {host} could read and run jobs. Set BEACHMARK_API_KEYS, "
            "or set BEACHMARK_ALLOW_ANONYMOUS=true if the network is trusted."
        )


def check_caller(headers: Headers, settings: Settings) -> None:
    """A web page can reach loopback, under its own host name or from its own origin."""
    authority = headers.get("host", "").lower()
    host = re.sub(r":\d*$", "", authority)
    is_listed = is_loopback(host) or host in map(str.lower, settings.allowed_hosts)
    if not is_listed and (settings.allowed_hosts or _is_private(settings)):
        detail = "The service does not answer under this host name. List it in BEACHMARK_ALLOWED_HOSTS."
        raise ProblemError(400, "host_not_allowed", detail)
    origin = headers.get("origin", "").lower()
    is_foreign = origin and origin.partition("://")[2] != authority and origin not in allowed_origins(settings)
    if is_foreign and not settings.api_keys and "*" not in settings.cors_origins:
        raise ProblemError(403, "origin_not_allowed", "List this page's origin in BEACHMARK_CORS_ORIGINS.")


def allowed_origins(settings: Settings) -> list[str]:
    return [origin.lower().rstrip("/") for origin in settings.cors_origins]
