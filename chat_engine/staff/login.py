"""The admin's login, with a limit on failed attempts that all processes share."""

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.forms import UsernameField
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_protect

from chat_engine.conf import Rate
from chat_engine.db import locks, rates
from chat_engine.db.writes import write
from chat_engine.errors import RateLimited

# Both are tied to the address, so that a stranger cannot lock the real admin out.
PER_NAME = Rate(10, "hour")
PER_ADDRESS = Rate(50, "hour")


@csrf_protect
def throttled_login(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return admin.site.login(request)
    address = _address(request)
    name = UsernameField(max_length=150).to_python(request.POST.get("username"))
    limits = {
        rates.pseudonym(repr(address)): PER_ADDRESS,
        rates.pseudonym(repr((address, name))): PER_NAME,
    }
    try:
        # Counted first, or guesses sent in parallel would all get through.
        _spend(limits)
    except RateLimited as limited:
        text = f"Too many failed logins. Try again in {limited.retry_after // 60 + 1} minutes."
        return HttpResponse(text, "text/plain", 429, headers={"Retry-After": limited.retry_after})
    response = admin.site.login(request)
    if response.status_code == 302:
        _refund(limits)
    return response


@write
def _spend(limits: dict[str, Rate]) -> None:
    for subject, rate in limits.items():
        locks.user(subject)
        rates.spend(subject, "login", rate)


@write
def _refund(limits: dict[str, Rate]) -> None:
    for subject in limits:
        rates.refund(subject, "login")


def _address(request: HttpRequest) -> str:
    # The last one is the proxy's own word; any before it came from the client.
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2].strip()
    return str(forwarded if settings.HTTPS and forwarded else request.META.get("REMOTE_ADDR"))
