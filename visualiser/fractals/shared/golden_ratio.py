"""The golden ratio."""

import math

PHI = (1 + math.sqrt(5)) / 2
GOLDEN_ANGLE = 360 / PHI**2  # degrees
