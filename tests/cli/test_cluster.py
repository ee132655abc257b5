"""`--scheduler`, on a real cluster of two worker processes that listens on 127.0.0.1 only."""

import os
import signal
import socket

import pytest
from click.testing import CliRunner

from spacy_pltag.cli import cluster as cluster_module
from spacy_pltag.cli import main, texts

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
LINES = [f"We counted {count} boats in the harbour that night.\n" for count in range(240)]


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def parse(tmp_path, monkeypatch):
    monkeypatch.setattr(texts, "BATCH_CHARACTERS", 400)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_text("".join(LINES))

    def invoke(*options):
        arguments = ["parse", "in.txt", "--input=lines", "--format=conllu", *options]
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    return invoke


def after_each_shard(monkeypatch, action):
    """Call `action` with the number of shards written so far. Returns their batches."""
    written, write = [], cluster_module.Shards.write

    def watched(self, batch, done):
        write(self, batch, done)
        written.append(batch)
        action(len(written))

    monkeypatch.setattr(cluster_module.Shards, "write", watched)
    return written


def test_a_killed_worker_loses_and_doubles_nothing(client, parse, tmp_path, monkeypatch):
    victim = next(iter(client.run(os.getpid).values()))
    written = after_each_shard(monkeypatch, lambda n: n == 5 and os.kill(victim, signal.SIGKILL))
    result = parse("--scheduler", client.scheduler.address, "--output=out")
    assert result.exit_code == 0, result.output
    assert len(written) > 20
    assert (tmp_path / "out").read_text() == parse().stdout
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.txt", "out"]
    client.wait_for_workers(2, timeout=120)
    assert victim not in client.run(os.getpid).values()


def test_an_interrupted_run_resumes_with_the_shards_that_are_still_right(
    client, parse, tmp_path, monkeypatch
):
    def interrupt(count):
        if count == 10:
            raise KeyboardInterrupt

    written = after_each_shard(monkeypatch, interrupt)
    options = "--scheduler", client.scheduler.address, "--output=out"
    assert parse(*options).exit_code == 130
    assert not (tmp_path / "out").exists()
    shards = sorted((tmp_path / "out.shards").iterdir(), key=lambda path: path.stat().st_mtime_ns)
    assert len(shards) == 10
    shards[-1].write_bytes(shards[-1].read_bytes()[:-9])
    (tmp_path / "in.txt").write_text("".join(LINES).replace("boats", "ships", 1))
    assert parse(*options).exit_code == 0
    assert (tmp_path / "out").read_text() == parse().stdout
    first, second = ([batch[0].line for batch in part] for part in (written[:10], written[10:]))
    assert len(set(first) & set(second)) == 2  # the damaged shard, and the edited one


def test_a_worker_with_another_model_is_refused(client, parse, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "0.0")
    result = parse("--scheduler", client.scheduler.address)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "a worker's pipeline differs" in result.stderr


def test_an_absent_scheduler_is_reported(parse, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = parse(f"--scheduler=tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert result.exit_code == 1
    assert "cannot connect" in result.stderr
