import subprocess
import sys

import pytest

# The worker begins a result and never ends it, as when it is ended while writing one.
SCRIPT = """
import gc, os, signal, struct, time
from multiprocessing.queues import SimpleQueue
from spacy_pltag.cli.runners import local_runner

def job(batch):
    [results] = [item for item in gc.get_objects() if type(item) is SimpleQueue]
    os.write(results._writer.fileno(), struct.pack("!i", 1000) + b"half")
    time.sleep(0.5)
    os.kill(os.getppid(), signal.SIGINT)
    time.sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with local_runner(job, 2) as runner:
        runner.submit([])()
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs forked workers")
def test_an_interruption_does_not_wait_for_a_half_written_result():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, timeout=120)
    assert (done.stdout, done.stderr) == (b"interrupted\n", b"")
