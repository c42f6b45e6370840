"""The four methods, against closed forms, Ribeiro's (2018) examples and each other."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

from drs.errors import ModelError
from drs.queueing import (
    Delay,
    Network,
    PhaseType,
    Road,
    Station,
    convolution,
    hybrid,
    marie,
    simulate,
)
from drs.queueing.isolation import departures
from drs.randomness import Erlang, Exponential, Gamma

METHODS = [convolution, marie, partial(hybrid, cycles=1000), partial(simulate, until=20_000)]
every_method = pytest.mark.parametrize("method", METHODS, ids=["first", "second", "hybrid", "sim"])


def values(measures):
    return list(measures.values())


def example(kinds):
    means = [0.5, 1, 2, 1]
    return Network([kinds[i](f"s{i}", Exponential(means[i])) for i in range(4)], 2)


def mixed(routes=None):
    stations = [
        Station("shovel", Exponential(3), servers=2),
        Road("haul", 6, slots=5),
        Station("dump", Exponential(1.5)),
        Station("fuel", Exponential(8), probability=0.15),
        Delay("back", Gamma(5, 8)),
    ]
    return Network(stations, 8, routes)


def test_example_1():
    solution = convolution(example([Station] * 4))
    assert values(solution.throughputs) == pytest.approx([4.5 / 13.25] * 4)
    assert values(solution.response_times) == pytest.approx([5 / 9, 11 / 9, 26 / 9, 11 / 9])
    table = [[0.83, 0.15, 0.02], [0.66, 0.26, 0.08], [0.32, 0.38, 0.30], [0.66, 0.26, 0.08]]
    np.testing.assert_allclose(values(solution.marginals), table, atol=0.005)


def test_example_2():
    solution = convolution(example([Station, Delay, Station, Delay]))
    assert solution.throughput == pytest.approx(4.5 / 12.25)
    assert values(solution.response_times) == pytest.approx([5 / 9, 1, 26 / 9, 1])
    table = [[0.82, 0.16, 0.02], [0.67, 0.29, 0.04], [0.27, 0.41, 0.33], [0.67, 0.29, 0.04]]
    np.testing.assert_allclose(values(solution.marginals), table, atol=0.005)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_500_trucks_equal_mean_value_analysis(scale):
    means, lengths = np.array([1, 0.99, *[0.5] * 6]) * scale, np.zeros(8)
    for trucks in range(1, 501):
        times = means * (1 + lengths)
        rate = trucks / (times.sum() + 400 * scale)
        lengths = rate * times
    stations = [Station("a", means[0]), Station("b", means[1]), Road("r", 3 * scale, slots=6)]
    solution = convolution(Network([*stations, Delay("d", 400 * scale)], 500))
    assert solution.throughput == pytest.approx(rate, rel=1e-10)
    expected = [*lengths[:2], lengths[2:].sum(), rate * 400 * scale]
    assert values(solution.queue_lengths) == pytest.approx(expected, rel=1e-9)


def test_several_servers_equal_the_repairman_model():
    weights = np.cumprod([1, *((30 - n) / 20 * 2 / min(n + 1, 3) for n in range(30))])
    network = Network([Station("shop", Exponential(2), servers=3), Delay("work", 20)], 30)
    for method in (convolution, marie):
        np.testing.assert_allclose(method(network).marginals["shop"], weights / weights.sum())


@pytest.mark.parametrize("routes", [None, {"dump": {"fuel": 0.5, "shovel": 0.3, "haul": 0.2}}])
def test_simulation_and_marie_equal_convolution_where_it_is_exact(routes):
    network = mixed(routes)
    exact, run = convolution(network), simulate(network, 100_000, warmup=500)
    assert marie(network).throughput == pytest.approx(exact.throughput, rel=1e-9)
    assert run.throughput == pytest.approx(exact.throughput, rel=0.015)
    assert run.response_times == pytest.approx(exact.response_times, rel=0.05)
    np.testing.assert_allclose(values(run.marginals), values(exact.marginals), atol=0.015)


def test_hybrid_equals_convolution_where_it_is_exact():
    exact, sampled = convolution(mixed()), hybrid(mixed(), cycles=10_000)
    assert sampled.throughput == pytest.approx(exact.throughput, rel=0.005)
    np.testing.assert_allclose(values(sampled.marginals), values(exact.marginals), atol=0.015)


@pytest.mark.parametrize("method", [hybrid, partial(simulate, until=12_120, warmup=120)])
@pytest.mark.parametrize(("trucks", "rate"), [(1, 1 / 12), (2, 2 / 12), (3, 1 / 5), (9, 1 / 5)])
def test_constant_times_give_the_max_plus_cycle_time(method, trucks, rate):
    network = Network([Station("a", 3), Station("b", 5), Station("c", 4)], trucks)
    solution = method(network)
    assert solution.throughput == pytest.approx(rate)
    assert solution.queue_lengths["b"] == pytest.approx(trucks - 7 * rate, rel=1e-3)


@pytest.mark.parametrize("cv", [0.05, 0.3, 0.5, 0.6, 0.5**0.5, 0.8, 1, 1.01, 3])
def test_phase_fit_keeps_both_moments(cv):
    fit = PhaseType.fit(7, 7 * cv)
    rates = np.array(fit.rates)
    moves = rates[:-1] * np.array([fit.onward, *[1] * len(rates)])[: len(rates) - 1]
    inverse = np.linalg.inv(np.diag(rates) - np.diag(moves, 1))
    moments = [inverse[0].sum(), 2 * (inverse @ inverse)[0].sum()]
    assert moments == pytest.approx([7, 49 * (1 + cv**2)])
    assert (fit.mean, fit.sd) == pytest.approx((7, 7 * cv))
    assert 0 < fit.onward <= 1


@pytest.mark.parametrize("cv", [0.2, 0.6, 0.9, 2])
def test_a_station_alone_obeys_pollaczek_khinchine(cv):
    rates = departures(PhaseType.fit(1, cv), 1, np.array([0.6] * 300 + [0]))
    weights = np.cumprod([1, *(0.6 / rates)])
    length = weights @ np.arange(301) / weights.sum()
    assert length == pytest.approx(0.6 + 0.36 * (1 + cv**2) / 0.8)


def test_marie_is_exact_for_one_shovel_and_exponential_travel():
    """Takács's formula for the M/G/1 queue with a finite source."""
    transforms = (1 + np.arange(1, 6) / 10 * 2 / 4) ** -4
    terms = np.cumprod([1, *(1 / transforms - 1)]) * [math.comb(5, k) for k in range(6)]
    idle = 1 / (1 + 6 * 2 / 10 * terms.sum())
    network = Network([Station("shovel", Erlang(2, 4)), Delay("away", Exponential(10))], 6)
    assert marie(network).utilisations["shovel"] == pytest.approx(1 - idle)


@pytest.mark.parametrize("servers", [1, 2, 3])
@pytest.mark.parametrize("cv", [0.4, 1.6])
def test_marie_is_closer_to_simulation_than_convolution(servers, cv):
    shovel = Station("shovel", Gamma(3 * servers, 3 * servers * cv), servers=servers)
    dump = Station("dump", Gamma(2.5, 2.5 * cv))
    network = Network([shovel, dump, Delay("away", Exponential(8))], 7)
    run = simulate(network, 100_000).throughput
    assert abs(marie(network).throughput - run) < abs(convolution(network).throughput - run)
    assert marie(network).throughput == pytest.approx(run, rel=0.05)  # an approximation


def test_marie_reaches_the_bound_with_500_trucks():
    stations = [Station("a", Erlang(2, 9)), Station("b", Gamma(1, 2)), Delay("d", 30)]
    solution = marie(Network(stations, 500))
    assert solution.throughput == pytest.approx(0.5, rel=1e-9)
    assert solution.queue_lengths["d"] == pytest.approx(15)


def test_trucks_that_never_meet_are_binomial():
    solution = convolution(Network([Delay("a", 1), Delay("b", 3)], 500))
    expected = stats.binom.pmf(range(501), 500, 0.25)
    np.testing.assert_allclose(solution.marginals["a"], expected, rtol=1e-8)


@every_method
def test_every_truck_is_somewhere(method):
    solution = method(mixed())
    assert sum(values(solution.queue_lengths)) == pytest.approx(8, rel=0.005)
    assert [chances.sum() for chances in values(solution.marginals)] == pytest.approx([1] * 5)
    assert "shovel" in repr(solution)


@every_method
def test_no_trucks_a_lone_station_and_a_stop_never_made(method):
    stations = [Station("never", Erlang(9, 2), probability=0), Station("a", Erlang(2, 25))]
    idle, busy = method(Network(stations, 0)), method(Network(stations, 3))
    assert (idle.throughput, idle.cycle_time, idle.queue_lengths["a"]) == (0, math.inf, 0)
    assert busy.throughput == pytest.approx(0.5, rel=0.01)
    assert busy.queue_lengths == pytest.approx({"never": 0, "a": 3})


def test_each_station_has_its_own_stream():
    stations = [Station("a", Exponential(2)), Station("b", Exponential(2))]
    unused = Station("c", Exponential(1), probability=0)
    base = simulate(Network(stations, 3), 2000).queue_lengths["a"]
    assert simulate(Network([*stations, unused], 3), 2000).queue_lengths["a"] == base
    assert simulate(Network(stations, 3), 2000, seed=1).queue_lengths["a"] != base
    assert simulate(Network(stations, 3), 2000, replication=1).queue_lengths["a"] != base


def test_visits_and_bound_follow_the_routes():
    stations = [Station("dump", 1), Station("east", 4), Station("west", 6, servers=2)]
    network = Network(stations, 9, {"dump": {"east": 0.4, "west": 0.6}, "east": "dump"})
    assert network.visits == pytest.approx([1, 0.4, 0.6])
    assert network.bound == pytest.approx(1 / 1.8)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Station("a", 0), "time of 'a' is 0"),
        (lambda: Station("a", math.inf), "time of 'a' is infinite"),
        (lambda: Station("a", 1, servers=1.5), "whole number"),
        (lambda: Station("a", 1, probability=15), "give 0 to 1"),
        (lambda: Road("a", 1, slots=0), "slots of 'a' is 0"),
        (lambda: Network([], 1), "no station"),
        (lambda: Network([Station("a", 1)] * 2, 1), "called 'a'"),
        (lambda: Network([Station("a", 1)], -1), "trucks is negative"),
        (lambda: Network([Station("a", 1, probability=0)], 1), "no truck stops"),
        (lambda: mixed({"dump": "shovle"}), "did you mean 'shovel'"),
        (lambda: mixed({"dump": {"fuel": 0.5}}), "add up to 0.5"),
        (lambda: mixed({"back": "fuel"}), "back to 'shovel'"),
        (lambda: hybrid(mixed({"dump": "back"})), "use marie"),
        (lambda: simulate(mixed(), 10, warmup=10), "nothing to measure"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ModelError, match=message):
        make()
