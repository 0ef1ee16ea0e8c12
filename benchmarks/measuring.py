"""What the scripts of the public instances share."""

import sys

RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
