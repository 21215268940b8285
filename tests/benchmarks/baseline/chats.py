"""A turn and a page of counts."""

import os
from collections import Counter

from django.db import transaction
from rest_framework import exceptions, serializers, views
from rest_framework.response import Response

from tests.benchmarks.baseline.models import Chat, Line, Seat


class ChatSerializer(serializers.Serializer):
    session_id = serializers.CharField(max_length=255)
    members = serializers.ListField(child=serializers.CharField(max_length=255))


class LineSerializer(serializers.Serializer):
    message_id = serializers.CharField(max_length=255)
    session_id = serializers.CharField(max_length=255)
    role = serializers.ChoiceField(["user", "assistant", "system", "tool"])
    content = serializers.CharField()
    author_id = serializers.CharField(required=False)
    parent_message_id = serializers.CharField(required=False)
    metadata = serializers.JSONField(required=False)


class TurnSerializer(serializers.Serializer):
    sessions = ChatSerializer(many=True)
    messages = LineSerializer(many=True)


class TurnView(views.APIView):
    authentication_classes = permission_classes = ()

    def post(self, request):
        if request.headers.get("Authorization") != f"Bearer {os.environ['BENCH_KEY']}":
            raise exceptions.PermissionDenied
        body = TurnSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        with transaction.atomic():
            for session in body.validated_data["sessions"]:
                chat, _ = Chat.objects.get_or_create(pk=session["session_id"])
                for user_id in session["members"]:
                    Seat.objects.get_or_create(chat=chat, user_id=user_id)
            lines = [Line(**line) for line in body.validated_data["messages"]]
            Line.objects.bulk_create(lines, ignore_conflicts=True)
        return Response({"results": [{"message_id": line.pk} for line in lines]}, 201)


class PageView(views.APIView):
    def get(self, request):
        lines = Line.objects.filter(
            pk__in=request.query_params.getlist("message_id"),
            session__seat__user_id=request.user.pk,
        )
        results = [
            {
                "message_id": line.pk,
                "session_id": line.session_id,
                "counts": Counter(mark.kind for mark in line.marks.all()),
                "mine": [mark.kind for mark in line.marks.all() if mark.user_id == request.user.pk],
            }
            for line in lines.only("session").prefetch_related("marks")
        ]
        return Response({"results": results})
