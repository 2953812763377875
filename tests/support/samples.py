"""Sample files written by other programs. They have their owners' licences, so they are kept beside the checkout."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT.parent / "shared" / "samples"


def sample(name):
    """Return the path of a sample file. Without it the test skips, or fails if RATIONAL_REQUIRE_SAMPLES is set."""
    if not (SAMPLES / name).is_file():
        if os.environ.get("RATIONAL_REQUIRE_SAMPLES"):
            pytest.fail(f"{SAMPLES / name} is missing, and RATIONAL_REQUIRE_SAMPLES is set", pytrace=False)
        pytest.skip("a sample file is missing from ../shared/samples")
    return SAMPLES / name
