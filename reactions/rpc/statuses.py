"""A failure as a gRPC status."""

import logging

from google.rpc import code_pb2 as codes
from google.rpc.error_details_pb2 import ErrorInfo, RetryInfo
from google.rpc.status_pb2 import Status

from chat_engine.api.problems import as_problem
from chat_engine.errors import Problem, TryLater

logger = logging.getLogger(__name__)

CODES = {
    400: codes.INVALID_ARGUMENT,
    401: codes.UNAUTHENTICATED,
    403: codes.PERMISSION_DENIED,
    404: codes.NOT_FOUND,
    405: codes.UNIMPLEMENTED,
    408: codes.DEADLINE_EXCEEDED,
    409: codes.FAILED_PRECONDITION,
    410: codes.OUT_OF_RANGE,
    413: codes.RESOURCE_EXHAUSTED,
    429: codes.RESOURCE_EXHAUSTED,
    500: codes.INTERNAL,
    503: codes.UNAVAILABLE,
}


def problem_of(error: Exception) -> Problem:
    if not (problem := as_problem(error)):
        logger.error("A call failed", exc_info=error)
    return problem or Problem("The server failed. Its log says why.")


def status_of(problem: Problem) -> Status:
    details = [ErrorInfo(reason=problem.code, domain="chat-engine")]
    if isinstance(problem, TryLater):
        details.append(RetryInfo(retry_delay={"seconds": problem.retry_after}))
    status = Status(code=CODES[problem.status], message=problem.detail[:1000])
    for detail in details:
        status.details.add().Pack(detail)
    return status


def name_of(status: Status) -> str:
    return str(codes.Code.Name(status.code))
