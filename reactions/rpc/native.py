"""Native gRPC, in processes of its own: Granian sends no trailers."""

import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import grpc
from django.db import close_old_connections
from django.http import HttpRequest
from google.protobuf.message import DecodeError
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from chat_engine.api.bodies import DEFAULT_LIMIT
from chat_engine.db.connections import drop_if_hung_up
from chat_engine.errors import InvalidRequest
from chat_engine.server.middleware import record
from reactions.rpc import SERVICE, statuses
from reactions.rpc.calls import METHODS

CREDENTIALS = ("authorization", "x-user-id", "x-user-id-encoded")
MAX_CALLS = 1000


def serve(address: str, *, threads: int, grace: float) -> None:
    """Until SIGTERM. Several processes may share the address."""
    server = grpc.server(
        ThreadPoolExecutor(threads),
        options=[("grpc.max_receive_message_length", DEFAULT_LIMIT)],
        maximum_concurrent_rpcs=MAX_CALLS,
    )
    # They get bytes, since grpcio would call a message that cannot be parsed an internal error.
    handlers: dict[str, Any] = {
        name: grpc.unary_unary_rpc_method_handler(partial(_call, name)) for name in METHODS
    }
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(SERVICE, handlers)])
    health_pb2_grpc.add_HealthServicer_to_server(checks := health.HealthServicer(), server)
    checks.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
    reflection.enable_server_reflection(
        [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    server.add_insecure_port(address)

    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda number, frame: stopping.set())
    server.start()
    stopping.wait()
    checks.enter_graceful_shutdown()
    server.stop(grace).wait()


def _call(name: str, data: bytes, context: grpc.ServicerContext) -> bytes:
    started, method, http = time.perf_counter(), METHODS[name], HttpRequest()
    for key, value in context.invocation_metadata():
        if key in CREDENTIALS:
            http.META[f"HTTP_{key.upper().replace('-', '_')}"] = value
    drop_if_hung_up()
    outcome = 200
    try:
        try:
            request = method.takes.FromString(data)
        except DecodeError:
            raise InvalidRequest("The message cannot be parsed.") from None
        return method(request, http, context.time_remaining()).SerializeToString()
    except Exception as error:
        problem = statuses.problem_of(error)
        outcome, status = problem.status, statuses.status_of(problem)
        context.set_trailing_metadata((("grpc-status-details-bin", status.SerializeToString()),))
        context.abort(grpc.StatusCode[statuses.name_of(status)], status.message)
    finally:
        close_old_connections()
        record("GRPC", f"/{SERVICE}/{name}", outcome, time.perf_counter() - started)
