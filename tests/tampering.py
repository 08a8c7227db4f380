"""Putting a wrong result into a saved batch, so that only the check on its residues can tell."""

import hashlib


def replace_payload(path, payload):
    """Give a checkpoint file this result, with its own header and a checksum that holds."""
    body = path.read_bytes().split(b"\n", 2)[1] + b"\n" + payload
    path.write_bytes(hashlib.sha256(body).hexdigest().encode() + b"\n" + body)
