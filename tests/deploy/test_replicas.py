"""The shipped HAProxy configuration before three real replicas, under steady load with every reply checked."""
import contextlib
import http.client
import os
import signal
import subprocess
import threading
import time

import numpy as np
import pytest

import wire
from daemon import ROOT, Client, Daemon, Reply, free_port, wait_until
from events import Watcher, start_upload, total_of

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


STREAMS = [f"/streams/sensor-{index}" for index in range(30)]


def holders(cluster, stream):
    return [replica for replica in cluster.replicas if replica.process.poll() is None and total_of(replica, stream)]


def test_a_streams_writers_and_watchers_meet_and_resume_elsewhere_when_its_replica_dies(cluster):
    def append_and_watch(stream, count):
        with Watcher(cluster.front, f"{stream}/spectrum?interval=0") as watcher:
            assert cluster.front.ok(f"{stream}?sample_rate=4", [0, 3, 0, -3])["n"] == count
            assert any(reply["n"] == count for _, reply in watcher)

    for stream in STREAMS:
        append_and_watch(stream, 4)
        append_and_watch(stream, 8)
    homes = {stream: holders(cluster, stream) for stream in STREAMS}
    assert {len(home) for home in homes.values()} == {1} and len({home[0].port for home in homes.values()}) == 3

    victim = cluster.replicas[0]
    lost = [stream for stream in STREAMS if homes[stream] == [victim]]
    with Watcher(cluster.front, f"{lost[0]}/spectrum") as orphan:
        orphan.next()
        victim.process.kill()
        victim.process.wait()
        with contextlib.suppress(http.client.IncompleteRead):
            assert list(orphan) == []  # it is ended, so an EventSource would come back
    time.sleep(1)  # for the health checks
    for stream in STREAMS:
        append_and_watch(stream, 4 if stream in lost else 12)

    returned = cluster.replicas[0] = cluster.start_replica(victim.port)
    wait_until(lambda: cluster.front.post("/fft", [1]) and returned.metric(SERVED), "the replica to be used again")
    for stream in STREAMS:
        append_and_watch(stream, 8 if stream in lost else 16)


def test_a_post_that_may_have_arrived_is_never_sent_again(cluster):
    stream = STREAMS[0]
    cluster.front.ok(f"{stream}?sample_rate=4", [1, 2])
    (home,) = holders(cluster, stream)
    home.process.send_signal(signal.SIGSTOP)
    with cluster.front.connect() as connection:
        connection.sendall(wire.post(b"[3,4]", stream))
        time.sleep(0.3)
        home.process.kill()
        home.process.wait()
        assert wire.read_reply(connection).status == 502
    assert holders(cluster, stream) == []


def test_an_endless_upload_passes_at_once_and_is_ended_by_a_drain(cluster):
    stream = STREAMS[0]
    with Watcher(cluster.front, f"{stream}/spectrum") as watcher, \
            start_upload(cluster.front, f"{stream}?dtype=i8&sample_rate=4", bytes(8)) as upload:
        assert watcher.next()["n"] == 8
        (home,) = holders(cluster, stream)
        home.process.terminate()
        assert list(watcher) == [] and wire.read_reply(upload).json()["code"] == "draining"
        assert home.process.wait(60) == 0
