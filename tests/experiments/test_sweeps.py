import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

import symriesz as sr
from symriesz.cli import main

SWEEP = ("gravity", [8, 12], [1e-4, 1e-2], 3, ["auto", "discrepancy"])


def test_trials_come_in_order_and_errors_fall_with_the_noise():
    trials = sr.sweep(*SWEEP)
    assert [trial[:4] for trial in trials[:3]] == [
        (8, 1e-4, 0, "auto"), (8, 1e-4, 0, "discrepancy"), (8, 1e-4, 1, "auto"),
    ]  # fmt: skip
    assert max(each.error for each in trials[12:18]) < min(each.error for each in trials[18:])


def test_processes_give_the_serial_results():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert sr.sweep(*SWEEP, executor=pool) == sr.sweep(*SWEEP)


def test_jobs_option_gives_the_serial_table(capsys):
    tables = []
    for jobs in "12":
        assert main(["sweep", "baart", "--n", "6", "8", "--seeds", "2", "--jobs", jobs]) == 0
        tables.append(capsys.readouterr().out)
    assert tables[0] == tables[1] and tables[0].count("\n") == 5


@pytest.mark.slow
def test_a_local_dask_cluster_gives_the_serial_results():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert sr.sweep(*SWEEP, executor=client.get_executor()) == sr.sweep(*SWEEP)
        f = client.submit(sr.solve, sr.named_problem("tp1", 3), digits=30).result()
    assert f("0.5") == sr.solve(sr.named_problem("tp1", 3), digits=30)("0.5")
