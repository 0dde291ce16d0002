"""Room codes, which are shown to all, and secrets, of which only a hash is kept."""

import hashlib
import re
import secrets

# No vowels, so that a code spells no word, and nothing that looks like something else.
ALPHABET = "BCDFGHJKMNPQRSTVWXZ23456789"
CODE_LENGTH = 6


def new_code() -> str:
    return "".join(secrets.choice(ALPHABET) for _ in range(CODE_LENGTH))


def read_code(typed: str) -> str:
    """Case, spaces and hyphens do not matter. Empty if it cannot be a code."""
    code = re.sub(r"[\s-]", "", typed).upper()
    return code if re.fullmatch(f"[{ALPHABET}]{{{CODE_LENGTH}}}", code) else ""


def new_secret() -> str:
    return secrets.token_urlsafe(24)


def hashed(secret: str) -> str:
    """A secret has 192 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def invitation(key_hash: str) -> str:
    """It shows that a code was scanned and not guessed. It opens nothing that the code does not."""
    return hashed(f"invitation {key_hash}")[:10]
