"""Passwords and tokens as they stand in a plant file."""

import hashlib
import hmac
import secrets
import unicodedata

_COST = "15:8:3"
"""scrypt's log2 N, r and p: one of OWASP's recommended sets, at 32 MiB."""
NOBODY = f"scrypt:{_COST}:{'0' * 32}:{'0' * 64}"
"""Checked for an unknown name, so that the time taken does not tell which names exist."""


def hash_password(password: str) -> str:
    return _scrypt(password, f"scrypt:{_COST}:{secrets.token_hex(16)}")


def password_matches(password: str, hashed: str) -> bool:
    return hmac.compare_digest(_scrypt(password, hashed.rpartition(":")[0]), hashed)


def new_token() -> str:
    return f"ut_{secrets.token_urlsafe(32)}"


def hash_token(token: str) -> str:
    """A token is 256 random bits, so a quick hash is enough."""
    return f"sha256:{hashlib.sha256(token.encode()).hexdigest()}"


def _scrypt(password: str, recipe: str) -> str:
    _, log_n, r, p, salt = recipe.split(":")
    text = unicodedata.normalize("NFKC", password).encode(errors="replace")
    key = hashlib.scrypt(text, salt=bytes.fromhex(salt), n=2 ** int(log_n), r=int(r), p=int(p), maxmem=2**28, dklen=32)
    return f"{recipe}:{key.hex()}"
