"""Configuration, from PILOTWATCH_* environment variables. docs/operations.md lists them."""

from pydantic import SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PILOTWATCH_", env_ignore_empty=True)

    database_url: SecretStr | None = None
    redis_url: SecretStr | None = None
    admin_token: SecretStr | None = None
    public_url: str | None = None  # the address that users type, when a proxy stands in front
