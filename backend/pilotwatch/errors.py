"""Errors meant for users. Each message names the cause and, where there is one, the remedy."""


class PilotwatchError(Exception):
    """Something the user can act on."""


class InvalidInput(PilotwatchError, ValueError):
    """A file, a site file or an option can't be used as it is. `option` is the one that would settle it."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option


class TooLarge(InvalidInput):
    """The input is past one of the stated limits."""


class NotFound(PilotwatchError):
    """It doesn't exist, or the caller may not know that it does."""


class Gone(PilotwatchError):
    """It was withdrawn."""


class NotSignedIn(PilotwatchError):
    """The caller gave no valid token, session or password."""


class Forbidden(PilotwatchError):
    """The caller is known, and may not do this."""


class Conflict(PilotwatchError):
    """Someone else changed it first."""


class Throttled(PilotwatchError):
    """Too many failed attempts."""


class Unavailable(PilotwatchError):
    """The database can't be reached. The same request may succeed later."""
