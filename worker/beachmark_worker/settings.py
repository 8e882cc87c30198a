"""Every setting of the API and the workers. Each is read from the environment as `BEACHMARK_` and its name."""

import math
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

MEBIBYTE = 2**20
CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")
_KEY_ENTRY = re.compile(r"([A-Za-z0-9][\w.-]{0,62}):([!-~]{16,})", re.ASCII)


def _split(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _cores() -> int:
    """A container sees all of its host's cores, and may be allowed far fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = map(int, CPU_QUOTA.read_text().split())
    except (OSError, ValueError):
        return cores
    return min(cores, math.ceil(quota / period))


Names = Annotated[list[str], NoDecode, BeforeValidator(_split)]
Seconds = Annotated[float, Field(gt=0, le=1e9)]
Size = Annotated[int, Field(ge=1)]


class SettingsError(Exception):
    """Its message names the variable and never holds its value, which may be a secret."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BEACHMARK_", env_ignore_empty=True, frozen=True)

    redis_url: SecretStr = SecretStr("")
    redis_password: SecretStr = SecretStr("")
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["json", "text"] = "json"

    api_keys: SecretStr = SecretStr("")
    allow_anonymous: bool = False
    allowed_hosts: Names = []
    cors_origins: Names = []

    max_body_bytes: Size = 32 * MEBIBYTE
    max_nesting: Annotated[int, Field(ge=8, le=200)] = 32
    max_table_rows: Size = 1_000_000
    max_variables: Size = 200
    max_work: Annotated[float, Field(gt=0)] = 1e10
    max_batch_jobs: Size = 1000
    max_queued_jobs: Size = 50_000
    max_wait_seconds: Seconds = 60
    max_run_seconds: Seconds = 86_400
    max_result_bytes: Size = 256 * MEBIBYTE
    retention_seconds: Seconds = 30 * 86_400

    max_upload_bytes: Size = 1024 * MEBIBYTE
    max_read_seconds: Seconds = 300
    max_tenant_dataset_bytes: Size = 1024 * MEBIBYTE
    dataset_retention_seconds: Seconds = 30 * 86_400

    concurrency: Size = Field(default_factory=_cores)
    threads: Size = 1
    short_job_seconds: Annotated[float, Field(ge=0, le=1e9)] = 3
    lease_seconds: Annotated[float, Field(ge=1, le=1e6)] = 15
    max_attempts: Size = 3
    deadline_grace_seconds: Seconds = 5
    shutdown_seconds: Annotated[float, Field(ge=0, le=1e9)] = 15
    warm_up: bool = True
    heartbeat_file: Path | None = None
    embedded_max_memory_bytes: Size = 2048 * MEBIBYTE

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value

    @field_validator("redis_url")
    @classmethod
    def _known_scheme(cls, url: SecretStr) -> SecretStr:
        if url and not url.get_secret_value().startswith(("redis://", "rediss://", "unix://")):
            raise ValueError("it must start with redis://, rediss:// or unix://")
        return url

    @field_validator("api_keys")
    @classmethod
    def _well_formed_keys(cls, keys: SecretStr) -> SecretStr:
        entries = [_KEY_ENTRY.fullmatch(entry) for entry in _split(keys.get_secret_value())]
        if not all(entries) or (keys and not entries):
            raise ValueError("write TENANT:KEY, separated by commas, with keys of 16 characters or more")
        if len({entry[2] for entry in entries if entry}) < len(entries):
            raise ValueError("one key is listed twice")
        return keys

    def require_redis(self) -> None:
        if not self.redis_url:
            raise SettingsError("Set BEACHMARK_REDIS_URL, or use `beachmark serve`, which brings its own server.")

    def tenants_by_key(self) -> dict[str, str]:
        entries = (entry.split(":", 1) for entry in _split(self.api_keys.get_secret_value()))
        return {key: tenant for tenant, key in entries}

    @property
    def sweep_seconds(self) -> float:
        """How often expired leases and lost messages are looked for."""
        return min(1.0, self.lease_seconds / 5)


def read_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        faults = (f"BEACHMARK_{str(row['loc'][0]).upper()}: {row['msg']}." for row in error.errors())
        raise SettingsError(" ".join(faults).replace("Value error, ", "")) from None
