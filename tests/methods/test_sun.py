"""Expected values are from pvlib's implementation of NREL's Solar Position Algorithm, without refraction."""

import numpy as np
import pandas as pd
import pytest

from pilotwatch.methods import sun
from pilotwatch.times import to_instant


@pytest.mark.parametrize(
    ("time", "latitude", "longitude", "elevation", "azimuth"),
    [
        ("2003-10-17T19:30:30Z", 39.742476, -105.1786, 39.872, 194.340),
        ("2024-06-21T04:00Z", 47.39, 8.05, 3.203, 58.159),
        ("2024-12-21T11:00Z", 69.65, 18.96, -3.145, 184.035),  # the polar night
        ("2031-01-15T22:00Z", -33.87, 151.21, 35.019, 93.285),
        ("1995-03-20T00:00Z", 1.35, 103.82, 11.859, 90.725),
    ],
)
def test_the_position_of_the_sun(time, latitude, longitude, elevation, azimuth):
    found = sun.position(np.array([to_instant(pd.Timestamp(time))]), latitude, longitude)
    assert np.concatenate(found) == pytest.approx([elevation, azimuth], abs=0.02)
