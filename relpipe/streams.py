"""Random streams that do not depend on cores, batches or the order of items."""

import hashlib
import json

import numpy as np

FIXED = 0
"""In place of the study's seed, for the trials on which a decision rests."""


def stream(seed: int, subject: str, purpose: str) -> np.random.Generator:
    """The generator for one purpose (such as "bootstrap") of one item or block."""
    return np.random.default_rng(stream_key(seed, subject, purpose))


def stream_key(seed: int, subject: str, purpose: str) -> int:
    """The 64 bits that seed `stream`, for code that runs a generator of its own."""
    digest = hashlib.sha256(json.dumps([seed, subject, purpose]).encode()).digest()
    return int.from_bytes(digest[:8], "big")
