"""One way to call the API, whether in this process or over HTTP."""

import json
import time
from urllib.parse import urlencode
from uuid import uuid4

import jwt
from urllib3 import encode_multipart_formdata


def new_id():
    return str(uuid4())


class Caller:
    def __init__(self, send, headers):
        self.send = send
        self.headers = headers

    def request(self, method, path, body=None, *, data=b"", headers=None):
        if body is not None:
            data = json.dumps(body).encode()
        headers = {"Content-Type": "application/json", **self.headers, **(headers or {})}
        return self.send(method, path, data, headers)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def put(self, path, body=None, **options):
        return self.request("PUT", path, body, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def patch(self, path, body=None, **options):
        return self.request("PATCH", path, body, **options)

    def delete(self, path, **options):
        return self.request("DELETE", path, **options)

    def read(self, path):
        return ok(self.get(path))

    def all(self, path):
        """Every result of a list, through all its pages."""
        page = self.read(path)
        results = page["results"]
        while page["next"] and page["results"]:
            page = self.read(f"{path}{'&' if '?' in path else '?'}cursor={page['next']}")
            results += page["results"]
        return results

    def react(self, message, reaction_type, **more):
        return self.post(f"/messages/{message}/reaction", {"reaction_type": reaction_type, **more})

    def add(self, emoji, **target):
        return self.post("/emoji-reactions", {**target, "emoji": emoji})

    def toggle(self, emoji, **target):
        return self.post("/emoji-reactions/toggle", {**target, "emoji": emoji})

    def remove(self, emoji, **target):
        return self.delete(f"/emoji-reactions?{urlencode({**target, 'emoji': emoji})}")

    def groups(self, **target):
        return self.all(f"/emoji-reactions/summary?{urlencode(target)}")

    def emoji_counts(self, **target):
        return {group["emoji"]: group["count"] for group in self.groups(**target)}

    def upload(self, space, shortcode, image):
        fields = {"shortcode": shortcode, "image": ("upload.txt", image, "text/plain")}
        data, content_type = encode_multipart_formdata(fields)
        return self.post(
            f"/spaces/{space}/emoji", data=data, headers={"Content-Type": content_type}
        )

    def review(self, space, shortcode, status, **more):
        return self.post(f"/spaces/{space}/emoji/{shortcode}/review", {"status": status, **more})

    def edit(self, message, **body):
        return self.patch(f"/messages/{message}", body)

    def merge(self, guest, account):
        return self.post("/user-merges", {"from_user_id": guest, "into_user_id": account})

    def counts(self, message):
        summary = self.read(f"/messages/{message}/reactions")
        return summary["likes"], summary["dislikes"]


class Api:
    def __init__(self, send, key, jwt_secret):
        self.send = send
        self.key = key
        self.jwt_secret = jwt_secret
        self.service = self.bearer(key)
        self.nobody = Caller(send, {})

    def bearer(self, credential):
        return Caller(self.send, {"Authorization": f"Bearer {credential}"})

    def token(self, user_id, seconds=3600):
        return jwt.encode({"sub": user_id, "exp": int(time.time()) + seconds}, self.jwt_secret)

    def user(self, user_id):
        return self.bearer(self.token(user_id))

    def acting_as(self, user_id):
        return Caller(self.send, {**self.service.headers, "X-User-Id": user_id})

    def space(self, roles=(), **body):
        space = new_id()
        ok(self.service.put(f"/spaces/{space}", body))
        for user_id, role in dict(roles).items():
            ok(self.service.put(f"/spaces/{space}/members/{user_id}", {"role": role}))
        return space

    def session(self, **body):
        session = new_id()
        ok(self.service.put(f"/sessions/{session}", body))
        return session

    def message(self, session=None, **body):
        """Without a session, in a new public one."""
        message = new_id()
        session = session or self.session(visibility="public")
        body = {"session_id": session, "role": "assistant", "content": "Hello, world", **body}
        ok(self.service.put(f"/messages/{message}", body))
        return message

    def events(self, name=None):
        path = f"/events?limit=1000{f'&event={name}' if name else ''}"
        return [event["payload"] for event in self.service.all(path)]


def ok(response):
    assert response.status_code < 300, (response.status_code, response.content)
    return response.json() if response.status_code != 204 else None


def refused(response, status, code=None):
    """Checks the problem document, and returns its detail."""
    assert response.status_code == status, response.content
    assert response.headers["Content-Type"] == "application/problem+json"
    problem = response.json()
    assert problem.keys() - {"errors"} == {"type", "title", "status", "detail", "code"}
    assert problem["status"] == status
    assert code in (None, problem["code"])
    return problem["detail"]


def bad_fields(response):
    refused(response, 400, "INVALID_REQUEST")
    return [error["field"] for error in response.json()["errors"]]
