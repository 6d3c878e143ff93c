"""Configuration, from PILOTWATCH_* environment variables. docs/operations.md lists them."""

from urllib.parse import urlsplit

from pydantic import SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from pilotwatch import topics
from pilotwatch.errors import PilotwatchError

FEWEST_CONNECTIONS = 4  # a worker sends this many alerts at once, each in a transaction


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PILOTWATCH_", env_ignore_empty=True)

    database_url: SecretStr | None = None
    database_connections: int = 20  # the most that one process opens
    redis_url: SecretStr | None = None
    admin_token: SecretStr | None = None
    public_url: str | None = None  # the address that users type, when a proxy stands in front
    alert_email: str | None = None  # addresses, separated by commas
    alert_webhook: SecretStr | None = None
    smtp_url: SecretStr | None = None
    email_from: str | None = None
    weather_url: SecretStr | None = None  # of Open-Meteo's archive; without it, no weather is fetched
    weather_key: SecretStr | None = None
    mqtt_url: SecretStr | None = None
    mqtt_topics: str | None = None  # SITE=FILTER, separated by commas
    mqtt_client_id: str | None = None
    mqtt_ca_file: str | None = None
    mqtt_certificate_file: str | None = None

    @field_validator("database_connections", mode="before")
    @classmethod
    def _enough_connections(cls, given: object) -> object:
        if not str(given).isdecimal() or int(str(given)) < FEWEST_CONNECTIONS:
            raise PilotwatchError(
                f"PILOTWATCH_DATABASE_CONNECTIONS must be a whole number, {FEWEST_CONNECTIONS} or more"
            )
        return given

    def model_post_init(self, _: object) -> None:
        if self.alert_email and not self.smtp_url:
            raise PilotwatchError(
                "PILOTWATCH_ALERT_EMAIL needs PILOTWATCH_SMTP_URL, such as smtps://user:password@host"
            )
        _check_url("PILOTWATCH_SMTP_URL", self.smtp_url, ("smtp", "smtp+starttls", "smtps"))
        _check_url("PILOTWATCH_ALERT_WEBHOOK", self.alert_webhook, ("https", "http"))
        _check_url("PILOTWATCH_WEATHER_URL", self.weather_url, ("https", "http"))
        _check_url("PILOTWATCH_MQTT_URL", self.mqtt_url, ("mqtt", "mqtts"))
        if bool(self.mqtt_url) != bool(self.mqtt_routes):
            raise PilotwatchError("set both PILOTWATCH_MQTT_URL and PILOTWATCH_MQTT_TOPICS, or neither")

    @property
    def mqtt_routes(self) -> list[topics.Route]:
        return topics.parse_routes(self.mqtt_topics or "")


def _check_url(name: str, url: SecretStr | None, schemes: tuple[str, ...]) -> None:
    if url is None:
        return
    try:
        parts = urlsplit(url.get_secret_value())
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return
    except ValueError:
        pass
    raise PilotwatchError(f"{name} must be SCHEME://HOST[:PORT], with one of the schemes {', '.join(schemes)}")
