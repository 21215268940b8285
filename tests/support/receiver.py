"""A webhook receiver on loopback, whose behaviour a test chooses."""

import json
import socket
import struct
import threading
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.waiting import eventually


@dataclass
class Received:
    path: str
    headers: dict
    body: bytes
    client_port: int

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def events(self):
        single = [{"id": self.headers["webhook-id"], "payload": self.json}]
        return self.json.get("events", single)


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.received = Received(self.path, dict(self.headers), body, self.client_address[1])
        self.server.requests.append(self.received)
        with suppress(OSError):
            self.server.behave(self)

    do_GET = do_PATCH = do_DELETE = do_POST

    def answer(self, status=200, body=b"", length=None, **headers):
        if status < 300:
            self.server.accepted.append(self.received)
        self.send_response(status)
        for name, value in {"Content-Length": length or len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def hang(self):
        """Until the test releases the receiver; then the connection is dropped."""
        self.server.released.wait(60)
        self.close_connection = True

    def reset(self):
        self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.connection.close()
        self.close_connection = True

    def log_message(self, *args):
        pass


class Receiver(ThreadingHTTPServer):
    request_queue_size = 256

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/hook"
        self.requests = []
        self.accepted = []
        self.behave = Handler.answer
        self.released = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *error):
        self.released.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """Senders are killed in mid-request on purpose."""

    @property
    def payloads(self):
        return [event["payload"] for request in list(self.requests) for event in request.events]

    def wait_for(self, count):
        eventually(lambda: len(self.payloads) >= count)
        return self.payloads
