"""The page of who may come in, and the page that an invitation's link opens."""

from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.forms import SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_protect

from chat_engine.errors import Conflict, Forbidden, NotFound
from chat_engine.staff import invitations, people, roles
from chat_engine.staff.models import Role
from chat_engine.staff.pages import PageAdmin

ABOUT = {
    "viewer": "reads and exports",
    "reviewer": "also resolves, assigns and corrects",
    "owner": "also manages people, keys, endpoints and users' data",
}


class PeopleAdmin(PageAdmin):
    permission = "chat_staff.manage_people"

    def get_urls(self) -> list[URLPattern]:
        join = never_cache(csrf_protect(self.join))
        vars(join)["login_required"] = False
        return [*super().get_urls(), path("join/<token>/", join, name="chat_staff_join")]

    def page(self, request: HttpRequest) -> HttpResponse:
        context: dict[str, Any] = {"title": "People", "about": ABOUT}
        role = request.POST.get("role") if request.POST.get("role") in Role.values else None
        if "email" in request.POST and role:
            link = invitations.invite(
                request.POST["email"], role, by=request.user, site=self.admin_site.name
            )
            context |= {"link": request.build_absolute_uri(link), "invited": request.POST["email"]}
        elif request.method == "POST":
            self._change(request, role)
            return redirect(request.path)
        staff = people.everyone().prefetch_related("groups")[: people.MOST_LISTED]
        context["staff"] = [
            (
                each,
                roles.role_of(each),
                each != request.user and people.may_manage(request.user, each),
            )
            for each in staff
            if each.is_active
        ]
        context["roles"] = [
            r for r in Role.values if people.may_grant(request.user, roles.granted_by(r))
        ]
        context["pending"] = invitations.pending()[: people.MOST_LISTED]
        return self.render(request, "chat_engine/people.html", context)

    def _change(self, request: HttpRequest, role: str | None) -> None:
        if (number := request.POST.get("withdraw", "")).isdecimal():
            invitations.withdraw(
                get_object_or_404(invitations.pending(), pk=number), by=request.user
            )
            self.message_user(request, "The invitation is withdrawn.")
        elif role or "remove" in request.POST:
            named = {people.everyone().model.USERNAME_FIELD: request.POST.get("user", "")}
            user = get_object_or_404(people.everyone(), **named)
            role = None if "remove" in request.POST else role
            people.set_role(user, role, by=request.user)
            self.message_user(
                request, f"Changed: {user.get_username()} is {role or 'off the staff'}."
            )

    def join(self, request: HttpRequest, token: str) -> HttpResponse:
        context: dict[str, Any] = {"title": "Join", "refusal": invitations.GONE}
        status = 404
        if invitation := invitations.by_token(token):
            account = invitations.account_of(invitation.email)
            draft = auth.get_user_model()(
                **{people.everyone().model.USERNAME_FIELD: invitation.email}
            )
            form = SetPasswordForm(draft, request.POST or None)
            by_provider = bool(getattr(settings, "OIDC", None))
            context |= {
                "invitation": invitation,
                "refusal": None,
                "is_theirs": account == request.user,
            }
            context |= {"form": None if account or by_provider else form, "has_account": account}
            status = 200
            try:
                if request.method == "POST" and context["is_theirs"]:
                    invitations.accept(invitation, as_user=account)
                    return redirect(f"{self.admin_site.name}:index")
                if context["form"] and form.is_valid():
                    user = invitations.accept(
                        invitation, password=form.cleaned_data["new_password1"]
                    )
                    auth.login(request, user, settings.AUTHENTICATION_BACKENDS[0])
                    return redirect(f"{self.admin_site.name}:index")
            except (Conflict, Forbidden, NotFound) as problem:
                context["refusal"], status = problem.detail, problem.status
        response = self.render(request, "chat_engine/join.html", context)
        response.status_code = status
        return response
