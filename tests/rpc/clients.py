"""One way to call the service over each protocol."""

import base64
from urllib.parse import unquote

import grpc
import requests
from google.protobuf.json_format import MessageToDict
from google.rpc.error_details_pb2 import ErrorInfo
from google.rpc.status_pb2 import Status

from reactions.rpc.calls import METHODS
from reactions.rpc.urls import SERVICE

NAMES = {code.value[0]: code.name for code in grpc.StatusCode}


class Failed(Exception):
    """Its arguments are the status and our code."""


def _reason(details):
    return next((ErrorInfo.FromString(value).reason for value in details), None)


def _unpadded(text):
    return base64.b64decode(text + "==")


def _in_status(data):
    return [detail.value for detail in Status.FromString(data).details]


def native(server, name, data, headers, seconds):
    with grpc.insecure_channel(f"127.0.0.1:{server.grpc_port}") as channel:
        try:
            call = channel.unary_unary(f"/{SERVICE}/{name}")
            return call(
                data, timeout=seconds, metadata=[(k.lower(), v) for k, v in headers.items()]
            )
        except grpc.RpcError as error:
            status = dict(error.trailing_metadata() or ()).get("grpc-status-details-bin", b"")
            raise Failed(error.code().name, _reason(_in_status(status))) from None


def connect(server, name, data, headers, seconds):
    headers = headers | {"Content-Type": "application/proto"}
    headers |= {"Connect-Timeout-Ms": str(round(seconds * 1000))} if seconds else {}
    # In pieces, and so without a length, as connect-node sends it.
    answer = requests.post(f"{server.url}/{SERVICE}/{name}", iter([data]), headers=headers)
    if answer.ok:
        return answer.content
    details = [_unpadded(each["value"]) for each in answer.json().get("details", [])]
    raise Failed(answer.json()["code"].upper(), _reason(details))


def web(server, name, data, headers, seconds, framed=True, encode=None):
    content_type = f"application/grpc-web{'-text' if encode else '+proto'}"
    headers = headers | {"Content-Type": content_type}
    headers |= {"Grpc-Timeout": f"{round(seconds * 1000)}m"} if seconds else {}
    data = b"\0" + len(data).to_bytes(4) + data if framed else data
    answer = requests.post(
        f"{server.url}/{SERVICE}/{name}", (encode or bytes)(data), headers=headers
    )
    frames, body = {0x80: b""}, answer.content
    if encode:
        assert answer.headers["Content-Type"].startswith(content_type)
        body = base64.b64decode(body, validate=True)
    while body:
        end = 5 + int.from_bytes(body[1:5])
        frames[body[0]], body = body[5:end], body[end:]
    trailers = answer.headers
    trailers.update(line.split(": ", 1) for line in frames[0x80].decode().splitlines())
    if trailers["grpc-status"] == "0":
        return frames[0]
    details = _in_status(_unpadded(unquote(trailers.get("grpc-status-details-bin", ""))))
    raise Failed(NAMES[int(trailers["grpc-status"])], _reason(details))


def text(*arguments, encode=base64.b64encode):
    return web(*arguments, encode=encode)


class Client:
    def __init__(self, protocol, server, caller):
        self.send = lambda name, data, seconds=None: protocol(
            server, name, data, caller.headers, seconds
        )

    def __call__(self, name, seconds=None, **fields):
        data = self.send(name, METHODS[name].takes(**fields).SerializeToString(), seconds)
        return MessageToDict(METHODS[name].gives.FromString(data), preserving_proto_field_name=True)

    def refusal(self, name, **fields):
        try:
            self(name, **fields)
        except Failed as failed:
            return failed.args
        return None
