from django.http import HttpResponse
from rest_framework import serializers

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import Text, Time
from chat_engine.api.paging import PageQuery, page_of, paginate
from chat_engine.api.responses import answer
from chat_engine.audit.models import Entry


class AuditAnswer(serializers.Serializer):
    at = Time()
    actor = Text(help_text="A staff user's name, `key NAME (#N)`, `command NAME` or `Python API`.")
    action = Text()
    target = Text(source="shown_target")
    detail = Text(allow_blank=True)


class AuditView(ApiView):
    @operation(Access.SERVICE, {200: page_of(AuditAnswer)}, query=PageQuery)
    def get(self, call: Call) -> HttpResponse:
        """List who did what, newest first"""
        return answer(paginate(Entry.objects.all(), call.query, AuditAnswer, {"-id": int}))
