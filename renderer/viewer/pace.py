"""How coarsely to draw while things move, judged by how long the last frames took."""

import math

from renderer.drawlist.preview import Detail

_BUDGET = 1 / 17  # seconds; it leaves room for events, and for frames that differ, within 15 a second
_SCALES = 1, 0.8, 0.64, 0.5, 0.4, 0.32, 0.25, 0.2
# The first is the exact picture. Where fewer pixels no longer help, the time goes to triangles and shadow maps.
_LADDER = None, *map(Detail, _SCALES), *(Detail(scale, is_bare=True) for scale in (0.7, 0.5, 0.35, 0.25, 0.16, 0.1))
_FIRST_GUESS = 4


class Pace:
    def __init__(self) -> None:
        self._rung, self._seconds = 0, dict[int, float]()

    @property
    def detail(self) -> Detail | None:
        return _LADDER[self._rung]

    def record(self, detail: Detail | None, seconds: float, *, has_compiled: bool) -> None:
        """The time of a frame that compiled shaders is only an upper bound."""
        rung = _LADDER.index(detail)
        if rung == 0:
            # Rungs that were far too slow stay closed while the scene stays as slow. The others are tried again.
            is_alike = not has_compiled and seconds > self._seconds.get(0, 0) / 2
            kept = {at: time for at, time in self._seconds.items() if is_alike and time > 3 * _BUDGET}
            self._seconds = {} if has_compiled else kept | {0: seconds}
            self._rung = 0 if seconds <= _BUDGET else self._rung or _FIRST_GUESS
            return
        if has_compiled:
            return
        is_again, self._seconds[rung] = self._seconds.get(rung, 0) > _BUDGET, seconds
        if seconds > _BUDGET * (1 if is_again else 1.5):  # one slow frame may be the machine's doing
            steps = math.ceil(math.log(seconds / _BUDGET, 1.6))
            self._rung = min(rung + steps, len(_SCALES) if rung < len(_SCALES) else rung + 1, len(_LADDER) - 1)
        elif self._seconds.get(rung - 1, seconds * (1.4 if rung > 1 else 3)) <= _BUDGET:
            self._rung = rung - 1
        elif rung > 1 and _BUDGET < self._seconds.get(rung - 1, 0) < 3 * _BUDGET:
            self._seconds[rung - 1] *= 0.99  # so that a near miss gets another chance
