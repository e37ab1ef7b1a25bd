"""Hashes of plain values."""

import hashlib
import json

DIGEST_LENGTH = 32  # hexadecimal digits


def digest_of(value: object) -> str:
    """The same for equal JSON values, on any machine."""
    spelled = json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)
    return hashlib.sha256(spelled.encode()).hexdigest()[:DIGEST_LENGTH]
