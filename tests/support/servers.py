"""Real servers on loopback. Each is a context manager, and can be stopped and started again on the same port."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from moortwin.ingest.mqtt import Broker, Connection
from moortwin.simulate.output import message
from tests.support.needs import program

# One client for all, since making one takes 40 ms of CPU. It keeps no connection, as servers come and go.
HTTP = httpx.Client(timeout=180, limits=httpx.Limits(max_keepalive_connections=0))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what="the condition", timeout=180.0):
    """The first true value of `condition()`. A server that does not answer yet counts as false."""
    deadline, pause = time.monotonic() + timeout, 0.005
    while time.monotonic() < deadline:
        try:
            if value := condition():
                return value
        except (OSError, httpx.TransportError):
            pass
        time.sleep(pause)
        pause = min(2 * pause, 0.1)
    raise TimeoutError(f"gave up waiting for {what}")


def moortwin(*arguments, env=None, **options):
    """Run the command line to its end."""
    command = [sys.executable, "-m", "moortwin", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}), **options)


class Server:
    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class Process(Server):
    def __init__(self, directory, command, port=None, env=None):
        directory.mkdir(parents=True, exist_ok=True)
        self.directory, self.command, self.port, self.env = directory, list(map(str, command)), port, env or {}
        self.process = None

    @property
    def log(self):
        return (self.directory / "log").read_text(errors="replace")

    def ready(self):
        if self.port:
            socket.create_connection(("127.0.0.1", self.port), 1).close()
        return True

    def start(self):
        with (self.directory / "log").open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, env=os.environ | self.env)
        try:
            wait_for(lambda: self.process.poll() is not None or self.ready(), self.command[0])
            assert self.process.poll() is None, self.log
        except BaseException:
            self.kill()
            raise

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(how)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()

    def kill(self):
        return self.stop(signal.SIGKILL)


class Mosquitto(Process):
    def __init__(self, directory, settings="allow_anonymous true"):
        port = free_port()
        super().__init__(directory, [program("mosquitto"), "-c", directory / "mosquitto.conf"], port)
        self.url = f"mqtt://127.0.0.1:{port}"
        (directory / "mosquitto.conf").write_text(
            f"user root\npersistence true\npersistence_location {directory}/\n"
            f"max_queued_messages 1000000\nmax_inflight_messages 1000\nlistener {port} 127.0.0.1\n{settings}\n"
        )

    def send(self, messages):
        """Publish (topic, payload) pairs and wait until the broker has them."""
        connection = Connection(Broker.at(self.url))
        connection.start()
        try:
            wait_for(lambda: connection.problem is None, "the broker")
            connection.publish(list(messages), timeout=120)
        finally:
            connection.stop()


def messages(asset, blocks, size=10):
    """Evenly spaced blocks as messages of `size` instants."""
    return [message(asset, block[first : first + size]) for block in blocks for first in range(0, len(block), size)]


class InfluxDB(Process):
    def __init__(self, directory, http_settings=""):
        port = free_port()
        super().__init__(directory, [program("influxd"), "run", "-config", directory / "influxdb.conf"], port)
        self.url = f"http://127.0.0.1:{port}"
        (directory / "influxdb.conf").write_text(
            f'reporting-enabled = false\nbind-address = "127.0.0.1:{free_port()}"\n'
            f'[meta]\ndir = "{directory}/meta"\n[monitor]\nstore-enabled = false\n'
            f'[data]\ndir = "{directory}/data"\nwal-dir = "{directory}/wal"\nquery-log-enabled = false\n'
            f'[http]\nbind-address = "127.0.0.1:{port}"\nlog-enabled = false\n{http_settings}\n'
        )

    def query(self, influxql, database="moortwin", auth=None):
        """Rows as dictionaries, with the tags of their series."""
        parameters = {"q": influxql, "db": database, "epoch": "ns"}
        answer = HTTP.post(f"{self.url}/query", data=parameters, auth=auth)
        assert answer.is_success, answer.text
        rows = []
        for result in answer.json()["results"]:
            assert "error" not in result or "database not found" in result["error"], result
            for series in result.get("series", []):
                rows += [
                    series.get("tags", {}) | dict(zip(series["columns"], v, strict=True)) for v in series["values"]
                ]
        return rows


class Serve(Process):
    """`moortwin serve`, with its data under `directory`."""

    def __init__(self, directory, site, broker_url, *options, env=None):
        port = free_port()
        self.url, self.data_dir = f"http://127.0.0.1:{port}", directory / "data"
        where = ["--mqtt", broker_url, "--data-dir", self.data_dir, "--http", f"127.0.0.1:{port}"]
        super().__init__(directory, [sys.executable, "-m", "moortwin", "serve", site, *where, *options], port, env)

    def get(self, path):
        return HTTP.get(self.url + path).json()

    def ready(self):
        return self.get("/healthz")["status"] != "failing"

    def summary_after(self, samples):
        """The summary once this many samples have been taken in, and the twins have gone idle on them."""

        def arrived():
            counts = self.get("/api/summary")["samples"]
            return counts["accepted"] + counts["late"] >= samples

        wait_for(arrived, f"{samples} samples")
        wait_for(lambda: all(age is None or age > 6 for age in self.get("/healthz")["data_age"].values()), "a pause")
        return self.get("/api/summary")


class JsonServer(Server):
    """In a thread. A subclass gives `answer(method, path, authorization, body)`: a status and a document."""

    def __init__(self, path):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}{path}"

    def start(self):
        answer = self.answer

        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "null")
                status, document = answer(self.command, self.path, self.headers["Authorization"], body)
                content = json.dumps(document).encode()
                self.send_response(status)
                self.send_header("Content-Type", "application/json")
                self.send_header("Content-Length", str(len(content)))
                self.end_headers()
                self.wfile.write(content)

            do_GET = do_POST = do_PUT = do_DELETE = respond

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        threading.Thread(target=self._server.serve_forever, kwargs={"poll_interval": 0.05}, daemon=True).start()

    def stop(self):
        self._server.shutdown()
        self._server.server_close()


class Webhook(JsonServer):
    """Keeps the JSON that is posted to it in `received`."""

    def __init__(self):
        super().__init__("/hook")
        self.received = []

    def answer(self, method, _path, _authorization, body):
        if method != "POST":
            return 405, {}
        self.received.append(body)
        return 200, {}
