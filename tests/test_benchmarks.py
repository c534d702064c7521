"""The arithmetic of the benchmarks."""

from benchmarks.measure import median_pair


def test_the_rates_are_those_of_the_median_pair_and_each_goes_first_in_turn():
    calls = []

    def rates(name, values):
        remaining = iter(values)
        return lambda: calls.append(name) or next(remaining)

    peer = rates("peer", [10, 50, 20, 40, 30])
    ours = rates("ours", [90, 100, 100, 120, 210])
    assert median_pair(peer, ours, 5).cells() == ["20", "100", "5.00 (2.00-9.00)"]
    assert calls[::2] == ["peer", "ours", "peer", "ours", "peer"]
