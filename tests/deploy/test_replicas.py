"""The shipped HAProxy configuration before three real replicas, under steady load with every reply checked."""
import contextlib
import http.client
import os
import subprocess
import threading
import time

import numpy as np
import pytest

from daemon import ROOT, Client, Daemon, Reply, free_port, wait_until

RETRIED_BODY_BYTES = 120 * 1024  # as docs/operations.md states
SERVED = 'fftd_requests_total{route="/fft",status="200"}'


class Cluster:
    def __init__(self, stack):
        self.stack = stack
        self.replicas = [self.start_replica(0) for _ in range(3)]
        self.front = Client(free_port())
        addresses = {f"REPLICA_{i}": f"127.0.0.1:{replica.port}" for i, replica in enumerate(self.replicas, 1)}
        haproxy = stack.enter_context(subprocess.Popen(
            ["/usr/sbin/haproxy", "-q", "-f", str(ROOT / "deploy/haproxy.cfg")],
            env={**os.environ, **addresses, "FRONT_ADDRESS": f"127.0.0.1:{self.front.port}"}))
        stack.callback(haproxy.kill)
        wait_until(self.is_up, "HAProxy")

    def is_up(self):
        with contextlib.suppress(ConnectionError):
            return self.front.get("/readyz").status == 200

    def start_replica(self, port):
        return self.stack.enter_context(Daemon("--port", str(port), "--drain-delay", "2", "--threads", "1"))

    def replace(self, index):
        replica = self.replicas[index] = self.start_replica(self.replicas[index].port)
        wait_until(lambda: replica.metric(SERVED) > 20, "the new replica to get work")


@contextlib.contextmanager
def steady_load(front, sizes):
    done, outcomes = threading.Event(), []

    def run_client(seed):
        random = np.random.default_rng(seed)
        with contextlib.closing(http.client.HTTPConnection(front.host, front.port, timeout=30)) as connection:
            while not done.is_set():
                x = random.normal(size=random.choice(sizes))
                try:
                    connection.request("POST", "/fft?dtype=f64&length=exact&sides=one&format=binary", x.tobytes())
                    reply = Reply.read(connection.getresponse())
                    assert reply.status == 200, reply.status
                    real, imaginary = np.frombuffer(reply.body).reshape(2, -1)
                    assert np.abs(real + 1j * imaginary - np.fft.rfft(x)).max() < 1e-10
                    outcomes.append("right")
                except Exception as error:
                    outcomes.append(f"{x.size} samples: {error!r}")
                    connection.close()

    threads = [threading.Thread(target=run_client, args=(seed,)) for seed in range(8)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        done.set()
        for thread in threads:
            thread.join()
    assert set(outcomes) == {"right"} and len(outcomes) > 200


@pytest.fixture
def cluster():
    with contextlib.ExitStack() as stack:
        yield Cluster(stack)


def test_a_rolling_restart_loses_no_request(cluster):
    with steady_load(cluster.front, [64, 4096, 1 << 18]):
        for index, replica in enumerate(cluster.replicas):
            replica.process.terminate()
            assert replica.process.wait(60) == 0
            cluster.replace(index)


def test_a_killed_replica_loses_no_small_request(cluster):
    with steady_load(cluster.front, [64, 4099, RETRIED_BODY_BYTES // 8]):
        for index, replica in enumerate(cluster.replicas):
            time.sleep(0.5)
            replica.process.kill()
            replica.process.wait()
            time.sleep(1)
            cluster.replace(index)
