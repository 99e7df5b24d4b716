"""The one calendar of all series: 8,760 hours from 1 January, 00:00, local standard time.

A value is the mean over the hour that starts at its index.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Gives weekdays, holidays and summer time to the modeled year. It has no 29 February.
CALENDAR_YEAR = 2023
HOURS_PER_DAY = 24
DAYS_PER_YEAR = 365
MONTHS_PER_YEAR = 12
HOURS_PER_YEAR = DAYS_PER_YEAR * HOURS_PER_DAY
