from django.http import HttpResponse

from chat_engine.db.given_ids import to_public_json


def answer(data: object, status: int = 200, content_type: str = "application/json") -> HttpResponse:
    body = to_public_json(data).encode(errors="replace")
    headers = {"Content-Type": content_type, "Content-Length": len(body)}
    return HttpResponse(body, status=status, headers=headers)


def stored(data: object, *, created: bool) -> HttpResponse:
    return answer(data, 201 if created else 200)


def no_content() -> HttpResponse:
    response = HttpResponse(status=204)
    del response["Content-Type"]
    return response
