"""The tests' own checks can fail."""

import numpy as np
import pytest
from support.pictures import same


@pytest.mark.parametrize("color", [(0, 0, 0), (38, 38, 38, 255), (255, 0, 0), (0, 0, 0, 0)])
def test_two_blank_pictures_are_not_the_same(color):
    blank = np.full((9, 9, len(color)), color)
    drawn = blank.copy()
    drawn[2:5, 2:5] = 120
    assert not same(blank, blank) and not same(drawn, blank) and same(drawn, drawn + 1)
