import hashlib
import os
from pathlib import Path

from hypothesis import settings

ROOT = Path(__file__).parent.parent


def _digest_of_compiled_sources():
    digest = hashlib.sha256()
    for folder in ("model", "heuristics", "lowerbound"):
        for path in sorted((ROOT / folder).rglob("*.py")):
            source = path.read_bytes()
            if b"numba" in source or b"NamedTuple" in source or b"@compiled" in source:
                digest.update(source)
    return digest.hexdigest()[:16]


# numba misses a change to a compiled function in another file, so each state of the sources
# gets a cache of its own.
os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / ".numba_cache" / _digest_of_compiled_sources()))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
