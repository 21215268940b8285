"""Errors as RFC 9457 problem documents."""

import logging
import sys
from http import HTTPStatus
from typing import Any

from django.core.exceptions import DisallowedHost, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from rest_framework import exceptions

from chat_engine import errors
from chat_engine.api.responses import answer
from chat_engine.db import faults

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"


def problem_document(problem: errors.Problem) -> dict[str, Any]:
    body: dict[str, Any] = {
        "type": "about:blank",
        "title": HTTPStatus(problem.status).phrase,
        "status": problem.status,
        "detail": problem.detail,
        "code": problem.code,
    }
    if isinstance(problem, errors.InvalidFields):
        body["errors"] = [{"field": field, "message": text} for field, text in problem.errors]
    return body


def problem_response(problem: errors.Problem) -> HttpResponse:
    response = answer(problem_document(problem), problem.status, MEDIA_TYPE)
    if isinstance(problem, errors.TryLater):
        response["Retry-After"] = problem.retry_after
    if isinstance(problem, errors.TooSlow):
        response["Connection"] = "close"
    if isinstance(problem, errors.AuthRequired):
        response["WWW-Authenticate"] = "Bearer"
    return response


def as_problem(error: BaseException | None) -> errors.Problem | None:
    """None for an error that is this program's own fault."""
    problem = error if isinstance(error, errors.Problem) else faults.problem_for(error)
    if problem:
        if problem.status == 503 and (fault := error and error.__cause__):
            logger.warning("The database refused: %s", str(fault).partition("\n")[0])
        return problem
    if isinstance(error, exceptions.MethodNotAllowed):
        return errors.MethodNotAllowed(str(error.detail))
    if isinstance(error, TooManyFieldsSent):
        return errors.InvalidRequest("The request has too many parameters.")
    return None


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = "The request is malformed."
    if isinstance(exception, DisallowedHost):
        detail = "The Host header is not in CHAT_ENGINE_ALLOWED_HOSTS."
    return problem_response(errors.InvalidRequest(detail))


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    docs = reverse("chat_engine:docs")
    return problem_response(errors.NotFound(f"No such route. The routes are listed at {docs}."))


def server_error(request: HttpRequest) -> HttpResponse:
    return problem_response(
        as_problem(sys.exception()) or errors.Problem("The server failed. Its log says why.")
    )
