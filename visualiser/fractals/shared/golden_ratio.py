"""The golden ratio."""

import math

PHI = (1 + math.sqrt(5)) / 2
GOLDEN_ANGLE = 360 / PHI**2  # degrees
GOLDEN_FRACTION = PHI - 1  # its multiples spread evenly from 0 to 1, however many there are
