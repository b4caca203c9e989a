"""The key that signs this site's pushes (RFC 8292). A browser takes them only under the key that it subscribed with."""

import os
import tempfile
from base64 import b64decode, urlsafe_b64encode
from contextlib import suppress

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.conf import settings
from django.utils.crypto import salted_hmac


def private_key() -> ec.EllipticCurvePrivateKey:
    return parse(settings.PUSH_PRIVATE_KEY or _stored())


def public_key() -> str:
    return encode(private_key().public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint))


def parse(text: str) -> ec.EllipticCurvePrivateKey:
    if len(raw := decode(text)) != 32:
        raise ValueError("A key has 32 bytes.")
    return ec.derive_private_key(int.from_bytes(raw), ec.SECP256R1())


def encode(raw: bytes) -> str:
    return urlsafe_b64encode(raw).decode().rstrip("=")


def decode(text: str) -> bytes:
    bare = text.rstrip("=")
    return b64decode(bare + "=" * (-len(bare) % 4), "-_", validate=True)


def _stored() -> str:
    """It is made from SECRET_KEY, so every machine and a restored backup make the same. The file outlasts a new one."""
    path = settings.DATA_DIR / "push-key"
    with suppress(FileNotFoundError):
        return path.read_text().strip()
    # The leading zero keeps the number below the order of the curve.
    key = encode(b"\0" + salted_hmac("push", "key", algorithm="sha256").digest()[1:])
    # Only a finished file is linked into place. On a full disk, the next use makes the same key and tries again.
    with suppress(OSError), tempfile.NamedTemporaryFile("w", dir=settings.DATA_DIR) as draft:
        draft.write(key)
        draft.flush()
        os.link(draft.name, path)
    return key
