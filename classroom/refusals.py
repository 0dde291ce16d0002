"""Why a request is turned down, in words for whoever made it, with the HTTP status that fits."""


class Refused(Exception):
    status = 400

    def __init__(self, message: str, **details: object) -> None:
        """`details` go into the reply, beside the message."""
        super().__init__(message)
        self.details = details


class Anonymous(Refused):
    status = 401


class Forbidden(Refused):
    status = 403


class Missing(Refused):
    status = 404


class Untimely(Refused):
    """The room or the round is not in the state for it."""

    status = 409


class TooMany(Refused):
    status = 429


class Unavailable(Refused):
    status = 503


NO_ROOM = "There is no such room. Check the code; the room may have been deleted or have expired."
