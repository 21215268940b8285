"""A directory, a server of repositories and a firehose, all on loopback."""

import json
import threading
from collections import Counter
from contextlib import ExitStack, suppress
from urllib.parse import parse_qsl, urlsplit

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from tests.atproto.repos import Repo, frame, now
from tests.support.receiver import Receiver


class Network(ExitStack):
    def __init__(self):
        super().__init__()
        self.repos, self.frames, self.cursors = {}, [], []
        self.oldest, self.reads = 0, Counter()
        self._sockets, self._news = set(), threading.Condition()
        self.web = self.enter_context(Receiver())
        self.web.behave = self._answer
        self.url = self.web.url.removesuffix("/hook")
        firehose = self.enter_context(serve(self._stream, "127.0.0.1", 0, compression=None))
        self.callback(self.hang_up)
        threading.Thread(target=firehose.serve_forever, daemon=True).start()
        self.env = {
            "CHAT_ENGINE_ATPROTO_PLC_URL": self.url,
            "CHAT_ENGINE_ATPROTO_FIREHOSE_URL": f"ws://127.0.0.1:{firehose.socket.getsockname()[1]}",
        }

    def account(self, *arguments):
        repo = Repo(*arguments)
        return self.repos.setdefault(repo.did, repo)

    def send(self, kind, **body):
        self.send_raw(frame(kind, seq=len(self.frames) + 1, time=now(), **body))

    def send_raw(self, *frames):
        with self._news:
            self.frames += frames
            self._news.notify_all()

    def hang_up(self):
        for socket in list(self._sockets):
            socket.close()

    def _stream(self, socket):
        at = int(
            dict(parse_qsl(urlsplit(socket.request.path).query)).get("cursor", len(self.frames))
        )
        self._sockets.add(socket)
        self.cursors.append(at)
        with suppress(ConnectionClosed):
            if at > len(self.frames):
                socket.send(frame(None, error="FutureCursor"))
                return
            if at < self.oldest:
                socket.send(frame("#info", name="OutdatedCursor"))
            at = max(at, self.oldest)
            while socket.close_code is None:
                with self._news:
                    self._news.wait_for(lambda at=at: len(self.frames) > at, 0.2)
                for data in self.frames[at:]:
                    socket.send(data)
                    at += 1

    def _answer(self, request):
        _, _, path, query, _ = urlsplit(request.path)
        asked = dict(parse_qsl(query))
        if not (repo := self.repos.get(asked.get("did", path[1:]))):
            request.answer(404)
        elif not asked:
            request.answer(200, json.dumps(repo.document(self.url)).encode())
        elif repo.status:
            request.answer(400, json.dumps({"error": repo.status}).encode())
        else:
            self.reads[repo.did] += "cid" not in asked
            request.answer(200, repo.blobs[asked["cid"]] if "cid" in asked else repo.car())
