"""Finding the worker of a cluster on which sound designs fail, whatever it lacks: a licence, say, or a file.

While a worker has done no design well, or none lately, its failures are tried on another before they count.
"""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from reliopt.errors import MachineError
from reliopt.outline import REASON, Status
from reliopt.store import decode
from reliopt.workers._processes import Died

_SUSPECT_AFTER = 3
"""So many tasks in a row that fail put a worker in doubt."""
_UNFIT_AFTER = 3
"""So many of those that then succeed elsewhere stop the run. Fewer may be a solver's bad luck."""


class Answer(NamedTuple):
    address: str
    name: str
    content: Any
    """What `Processes.evaluate` gave."""


class Vetting:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._failures: dict[str, float] = {}
        """In a row, by worker; without end for one that has never done a design well."""
        self._overruled: Counter[str] = Counter()

    def doubt(self, answer: Answer) -> str | None:
        """Take note of an answer. If it is a failure that may be the worker's own, give its reason."""
        reason, has_succeeded = _outcome(answer)
        with self._lock:
            if has_succeeded:
                self._failures[answer.address] = self._overruled[answer.address] = 0
            elif reason is not None:
                self._failures[answer.address] = self._failures.get(answer.address, math.inf) + 1
                if self._failures[answer.address] > _SUSPECT_AFTER:
                    return reason
        return None

    def second_opinion(
        self,
        first: Answer,
        reason: str,
        workers: Callable[[], Iterable[str]],
        ask: Callable[[list[str]], Answer | None],
    ) -> Answer:
        """The answer that counts. `ask` has one of some workers do the task, or gives None if all left."""
        asked = {first.address}
        while True:
            others = [address for address in workers() if address not in asked]
            with self._lock:
                sound = [each for each in others if self._failures.get(each, math.inf) <= _SUSPECT_AFTER]
                unheard = [each for each in others if each not in self._failures]
            second = ask(sound or unheard) if sound or unheard else None
            if second is None or not second.address:
                return first
            asked.add(second.address)
            self.doubt(second)
            if _outcome(second)[0] is None:
                break
            if sound:
                return first
        with self._lock:
            self._overruled[first.address] += 1
            if self._overruled[first.address] >= _UNFIT_AFTER:
                raise MachineError(f"{first.name} fails designs that {second.name} can evaluate: {reason}")
        return second


def _outcome(answer: Answer) -> tuple[str | None, bool]:
    """The reason of its first failure, if it has one; and whether a design went through every model."""
    if isinstance(answer.content, Died):
        return f"its process died ({answer.content.how})", False
    done = decode(answer.content[0])
    reasons = done.text(REASON)[done.failed]
    return reasons[0] if len(reasons) else None, bool((done.status == Status.DONE).any())
