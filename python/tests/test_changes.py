"""Workers that come and go, workers that do not fit, and work that is stopped."""

import os
import signal
import sys

import pytest
from support import is_running, until

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C would reach the tests too")

# One pass over a sample would take hours. Its table has 600 MiB, of which it touches next to none.
ENDLESS = """
int sum;
int block(int info, int reserved) { return 0; }
int update(int y, int c0, int bpos, int c4) {
    int i;
    for (i = 0; i < 50000000; i++) sum = sum * 3 + i;
    vmx(SMC, 0, c0);
    return 0;
}
int main() { vmi(SMC, 0, 150 << 20, 1023, -1, 0); return 0; }
"""
LONG_SEARCH = "tune mixing.cfg samples/ferry.txt --time 3600 --json"
GAIN = "tuning runs="


def test_workers_that_die_or_join_change_only_the_time(cluster, processes):
    processes.write("long", processes.read("samples/ferry.txt") + processes.read("samples/wiki.txt") * 12)
    command = "tune mixing.cfg long --runs 60 --json"
    first, second = cluster.add_workers("first", "second")
    search = processes.fxlab(f"{command} --cluster {cluster.address}")
    search.wait_for(GAIN)
    for worker, notice in [(first, "measuring on 1 worker"), (second, "waiting for a worker")]:
        trials = until(worker.trials)
        worker.kill()
        until(lambda: not any(map(is_running, trials)))  # noqa: B023
        search.wait_for(notice)
    cluster.add_workers("third", options=("--nthreads", 2))
    assert search.json() == processes.fxlab(command).json()


def test_a_worker_with_another_version_is_refused_by_name(cluster, processes):
    cluster.add_altered_worker("elder", "from fxlab.cluster import worker\nworker.version = lambda: '0.0.1'\n")
    cluster.add_altered_worker("bare", "import sys\nsys.modules['fxlab'] = None\n")
    command = "worth mixing.cfg samples/ferry.txt --json"
    refused = processes.fxlab(f"{command} --cluster {cluster.address}")
    refused.output(status=2)
    lines = refused.log().splitlines()
    assert any("the worker elder at tcp://" in line and "refused: it has fxlab 0.0.1" in line for line in lines)
    assert any("the worker bare at tcp://" in line and "refused: it lacks fxlab" in line for line in lines)
    assert "no worker can be used" in lines[-1]

    cluster.add_workers("fit")
    assert processes.fxlab(f"{command} --cluster {cluster.address}").json() == processes.fxlab(command).json()
    assert cluster.stored("fit") and not cluster.stored("elder")


def test_a_worker_gets_no_more_than_its_memory_holds(cluster, processes):
    (worker,) = cluster.add_workers("small", options=("--nthreads", 2, "--memory-limit", "1GiB"))
    processes.write("huge.cfg", ENDLESS.replace("150 << 20", "256 << 20"))
    waiting = processes.fxlab(f"tune huge.cfg samples/ferry.txt --cluster {cluster.address}")
    waiting.wait_for("waiting for a worker with 1088 MiB of memory")
    waiting.kill()

    processes.write("a.cfg", ENDLESS)
    processes.fxlab(f"tune a.cfg samples/ferry.txt samples/wiki.txt --cluster {cluster.address}")
    with cluster.client() as client:

        def states():
            (states,) = client.run(lambda dask_worker: [it.state for it in dask_worker.state.tasks.values()]).values()
            return len(states) == 2 and sorted(states)

        assert until(states) == ["constrained", "executing"]
    assert len(until(worker.trials)) == 1


@needs_signals
@pytest.mark.parametrize(("command", "signal_name"), [("tune", "SIGINT"), ("worth", "SIGINT"), ("tune", "SIGKILL")])
def test_nothing_runs_on_once_fxlab_is_stopped(pair, processes, command, signal_name):
    processes.write("a.cfg", ENDLESS)
    fxlab = processes.fxlab(f"{command} a.cfg samples/ferry.txt --cluster {pair.address}")
    started = until(lambda: [trial for worker in pair.workers for trial in worker.trials()]) + fxlab.children()
    # A terminal sends Ctrl-C to the whole group.
    (os.killpg if signal_name == "SIGINT" else os.kill)(fxlab.pid, getattr(signal, signal_name))
    until(lambda: not any(map(is_running, [fxlab, *started])))


@needs_signals
def test_ctrl_c_keeps_the_best_so_far(pair, processes):
    search = processes.fxlab(f"{LONG_SEARCH} --write --cluster {pair.address}")
    search.wait_for(GAIN)
    os.killpg(search.pid, signal.SIGINT)
    tuned = search.json()
    assert tuned["interrupted"] and tuned["after_bytes"] < tuned["before_bytes"]
    assert processes.fxlab("run mixing.cfg samples/ferry.txt --json").json()["compressed_bytes"] == tuned["after_bytes"]


def test_a_search_outlives_its_scheduler_and_is_resumed(cluster, processes):
    (worker,) = cluster.add_workers("only", options=("--nthreads", 2))
    processes.write("a.cfg", ENDLESS)
    processes.fxlab(f"tune a.cfg samples/ferry.txt samples/wiki.txt --first 1000 --cluster {cluster.address}")
    endless = until(worker.trials)
    cluster.add_workers("other")

    command = "tune mixing.cfg samples/ferry.txt --runs 300 --json"
    search = processes.fxlab(f"{command} --resume search.jsonl --write --cluster {cluster.address}")
    search.wait_for(GAIN)
    cluster.scheduler.kill()
    stopped = search.json(status=2)
    assert stopped["cluster_error"] == f"the scheduler at {cluster.address} has gone away"
    assert stopped["after_bytes"] < stopped["before_bytes"] and not stopped["written"]
    until(lambda: not any(map(is_running, endless)))
    assert processes.fxlab(f"{command} --resume search.jsonl").json() == processes.fxlab(command).json()


def test_a_scheduler_that_does_not_answer_is_named(cluster, processes):
    cluster.scheduler.kill()
    cluster.scheduler.wait()
    impatient = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "1s"}
    failed = processes.fxlab(f"worth mixing.cfg samples/ferry.txt --cluster {cluster.address}", **impatient)
    failed.output(status=2)
    assert f"cannot connect to the scheduler at {cluster.address}" in failed.log()


def test_python_imports_nothing_from_the_working_folder(pair, processes):
    processes.write("distributed.py", "raise SystemExit('the working folder has had a say')")
    assert processes.fxlab(f"worth mixing.cfg samples/ferry.txt --json --cluster {pair.address}").json()["contexts"]
