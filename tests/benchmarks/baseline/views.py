from types import SimpleNamespace

import jwt
from django.conf import settings
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from rest_framework import authentication, exceptions, permissions, serializers, throttling, views
from rest_framework.response import Response

from tests.benchmarks.baseline.chats import PageView, TurnView
from tests.benchmarks.baseline.models import Member, Message, Reaction
from tests.benchmarks.baseline.tasks import send_webhook


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request):
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        try:
            claims = jwt.decode(token, settings.SECRET_KEY, algorithms=["HS256"])
        except jwt.PyJWTError as error:
            raise exceptions.AuthenticationFailed from error
        return SimpleNamespace(pk=claims["sub"], is_authenticated=True), None


class ReactionSerializer(serializers.Serializer):
    reaction_type = serializers.ChoiceField(["like", "dislike", "none"])


class ReactionView(views.APIView):
    authentication_classes = [TokenAuthentication]
    permission_classes = [permissions.IsAuthenticated]
    throttle_classes = [throttling.UserRateThrottle]

    def post(self, request, message_id):
        body = ReactionSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        kind, user_id = body.validated_data["reaction_type"], request.user.pk
        message = get_object_or_404(Message, pk=message_id)
        if not Member.objects.filter(session_id=message.session_id, user_id=user_id).exists():
            raise exceptions.NotFound
        with transaction.atomic():
            row = (
                Reaction.objects.select_for_update()
                .filter(message=message, user_id=user_id)
                .first()
            )
            previous = row and row.reaction_type
            if kind != (previous or "none"):
                if kind == "none":
                    row.delete()
                elif row:
                    row.reaction_type = kind
                    row.save(update_fields=["reaction_type", "updated_at"])
                else:
                    Reaction.objects.create(message=message, user_id=user_id, reaction_type=kind)
                payload = {
                    "event": "message.reaction",
                    "timestamp": timezone.now().isoformat(),
                    "session_id": str(message.session_id),
                    "message_id": str(message_id),
                    "user_id": user_id,
                    "reaction_type": kind,
                    "previous_reaction_type": previous,
                }
                transaction.on_commit(lambda: send_webhook.delay(payload))
        return Response(
            {"message_id": message_id, "reaction_type": kind, "applied": kind != "none"}
        )


urlpatterns = [
    path("messages/<uuid:message_id>/reaction", ReactionView.as_view()),
    path("messages", TurnView.as_view()),
    path("reactions", PageView.as_view(authentication_classes=[TokenAuthentication])),
]
