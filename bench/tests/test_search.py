"""The search by effort, on made-up peers whose true times are known."""

import unittest
from collections.abc import Callable
from math import inf

from benchmark.peers.search import Trial, seconds_by_effort

PATIENCE = 10.0


def search(seconds: Callable[[int], float], needed: int) -> tuple[float, bool]:
    """The peer is accurate from the effort `needed` on, and is cut off at twice the patience."""

    def run(effort: int) -> Trial:
        return Trial(inf, 0.0) if seconds(effort) > 2 * PATIENCE else Trial(seconds(effort), float(effort < needed))

    return seconds_by_effort(run, 1e-4, PATIENCE)


class SearchByEffort(unittest.TestCase):
    """A peer must get its time if it has one, and must never be said to exceed a time that it does not."""

    def test_a_peer_that_arrives_gets_nearly_its_least_time(self) -> None:
        """Whatever the effort that it needs."""
        for needed in (1, 2, 7, 100, 799):
            found, arrived = search(lambda effort: 2 + effort / 100, needed)
            self.assertTrue(arrived)
            self.assertTrue(2 + needed / 100 <= found <= 2 + 1.13 * needed / 100, (needed, found))

    def test_a_slow_peer_is_followed_past_the_patience(self) -> None:
        """Also if its iterations get dearer, so that no run ends between the patience and the cut-off."""
        for seconds in (
            lambda effort: 2 + effort / 100,
            lambda effort: effort**2 / 50,
            lambda effort: 0.07 * 5**effort,
        ):
            found, arrived = search(seconds, 100_000)
            self.assertFalse(arrived)
            self.assertTrue(PATIENCE <= found <= 2 * PATIENCE, found)
