from collections.abc import Sequence

def combine(
    payloads: Sequence[bytes], start: int, stop: int, basis: bytes, size: int
) -> list[int]: ...
