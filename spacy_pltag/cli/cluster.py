"""Running a job on a Dask cluster. Only the client touches files, so no disk need be shared."""

import hashlib
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path

from .. import __version__
from ..components.base import Component
from ..errors import ModelError, PltagError
from ..storage import atomic_path, pack, unpack
from .jobs import Done, Job, loaded, one_at_a_time
from .runners import Batch, Pending, Runner

SHARD_FORMAT = 1
CONNECT_SECONDS = 15


class Shards:
    """Finished batches on disk.

    A shard is named by a digest of its text, the options and the model, so a later run takes up
    only what it would itself have produced.
    """

    def __init__(self, folder: Path, job: Job, model: str):
        self.folder = folder
        self.salt = f"{job!r} {model}".encode("utf-8", "surrogatepass")

    def path(self, batch: Batch) -> Path:
        contents = ascii(batch).encode()
        return self.folder / f"{hashlib.sha256(self.salt + contents).hexdigest()[:32]}.shard"

    def read(self, batch: Batch) -> Done | None:
        path = self.path(batch)
        try:
            return Done(**unpack("shard", SHARD_FORMAT, path.read_bytes(), path))
        except (FileNotFoundError, ModelError):  # a damaged shard is simply made again
            return None

    def write(self, batch: Batch, done: Done) -> None:
        self.folder.mkdir(exist_ok=True)
        with atomic_path(self.path(batch)) as temporary:
            temporary.write_bytes(pack("shard", SHARD_FORMAT, done._asdict()))

    def remove(self) -> None:
        for path in [*self.folder.glob("*.shard"), *self.folder.glob(".*.shard.*.part")]:
            path.unlink()
        with suppress(OSError):  # it was never made, or holds someone's files
            self.folder.rmdir()


def fingerprint(job: Job) -> str:
    """What must agree between machines, and between a run and its resumption."""
    nlp, _ = loaded(job.pipeline, job.k_best)
    digest = hashlib.sha256(f"{__version__} {nlp.pipe_names}".encode())
    for name, component in nlp.pipeline:
        digest.update(repr(sorted(nlp.get_pipe_config(name).items())).encode())
        if isinstance(component, Component):
            digest.update(component.to_bytes())
    return digest.hexdigest()


@contextmanager
def cluster_runner(job: Job, address: str, model: str, shards: Shards | None) -> Iterator[Runner]:
    """`model` is the job's fingerprint here, which each worker must match."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm import CommClosedError
    except ImportError:
        raise PltagError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PltagError(f"--scheduler {address}: cannot connect ({error})") from None

    def submit(batch: Batch) -> Pending:
        if shards and (saved := shards.read(batch)):
            return lambda: saved
        # In a partial, the batch is not searched by Dask for tasks of its own.
        future = client.submit(partial(_parse_shard, job, model, batch), pure=False)

        def wait() -> Done:
            done = future.result()
            if shards:
                shards.write(batch, done)
            return done

        return wait

    resuming = "; the same command takes up where this one stopped" if shards else ""
    with client:
        if not client.nthreads():
            warnings.warn(f"waiting for workers: start `dask worker {address}`", stacklevel=1)
        try:
            yield Runner(submit, lambda: 3 * max(len(client.nthreads()), 1))
        except KilledWorker:
            raise PltagError(
                f"one shard killed several workers: see their logs{resuming}"
            ) from None
        except (CancelledError, ClosedClientError, CommClosedError) as error:
            raise PltagError(f"the scheduler at {address} was lost ({error}){resuming}") from None


def _parse_shard(job: Job, model: str, batch: Batch) -> Done:
    with one_at_a_time:
        _verify(job, model)
        return job(batch)


@lru_cache(maxsize=1)
def _verify(job: Job, model: str) -> None:
    """Load a worker's model, once for the whole run."""
    loaded.cache_clear()  # an earlier run may have left other weights from the same path
    if fingerprint(job) != model:
        raise ModelError(
            "a worker's pipeline differs from this machine's: install the same release of "
            "spacy-pltag everywhere, and put the same --model at the same path"
        )
