from uuid import UUID

from django.http import HttpResponse
from rest_framework import serializers

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.bodies import MB
from chat_engine.api.callers import Access
from chat_engine.api.fields import Body, Form, OneOf, Text, Time, Upload, UserId, rendered
from chat_engine.api.paging import PageQuery, page_of, paginate
from chat_engine.api.responses import answer, no_content
from chat_engine.conversations.selectors import get_space
from reactions.emoji.custom import files, selectors, services
from reactions.emoji.models import CustomEmoji


class UploadForm(Form):
    shortcode = Text(max_length=200)
    image = Upload()


class ReviewBody(Body):
    status = OneOf(list(services.COMES_FROM))
    reason = Text(required=False, allow_null=True, allow_blank=True, max_length=services.MAX_REASON)


class CustomQuery(PageQuery):
    status = OneOf(CustomEmoji.Status.values, required=False)


class CustomEmojiAnswer(serializers.Serializer):
    id = serializers.UUIDField()
    shortcode = Text()
    status = OneOf(CustomEmoji.Status.values)
    image_url = Text()
    uploaded_by = UserId(allow_null=True)
    created_at = Time()
    reviewed_by = UserId(allow_null=True)
    reviewed_at = Time(allow_null=True)
    reason = Text(allow_null=True)


def _describe(emoji: CustomEmoji, call: Call) -> object:
    url = files.image_url(emoji.image, call.origin)
    return rendered(CustomEmojiAnswer, vars(emoji) | {"image_url": url})


class CustomEmojiListView(ApiView):
    @operation(Access.ANY, {200: page_of(CustomEmojiAnswer)}, query=CustomQuery)
    def get(self, call: Call, space_id: UUID) -> HttpResponse:
        """List a space's custom emoji

        Members see the approved ones and their own; moderators see all.
        """
        rows = selectors.visible(get_space(space_id, viewer=call.viewer), viewer=call.viewer)
        if "status" in call.query:
            rows = rows.filter(status=call.query["status"])
        return answer(paginate(rows, call.query, lambda e: _describe(e, call), {"shortcode": str}))

    @operation(Access.ANY, {201: CustomEmojiAnswer, 409: None}, body=UploadForm, max_bytes=MB)
    def post(self, call: Call, space_id: UUID) -> HttpResponse:
        """Upload a custom emoji for review"""
        emoji = services.upload(space_id, viewer=call.viewer, **call.body)
        return answer(_describe(emoji, call), 201)


class CustomEmojiView(ApiView):
    @operation(Access.ANY, {204: None})
    def delete(self, call: Call, space_id: UUID, shortcode: str) -> HttpResponse:
        """Delete a custom emoji

        For moderators, and for its uploader while it is pending. Its reactions stay.
        """
        services.delete(space_id, shortcode, viewer=call.viewer)
        return no_content()


class ReviewView(ApiView):
    @operation(Access.ANY, {200: CustomEmojiAnswer, 409: None}, body=ReviewBody)
    def post(self, call: Call, space_id: UUID, shortcode: str) -> HttpResponse:
        """Approve, reject or revoke a custom emoji

        For owners and moderators. A rejection needs a reason.
        """
        emoji = services.review(space_id, shortcode, viewer=call.viewer, **call.body)
        return answer(_describe(emoji, call))


class ImageView(ApiView):
    @operation(Access.PUBLIC, {200: list(files.MEDIA_TYPES.values())})
    def get(self, call: Call, image: str) -> HttpResponse:
        """Read a custom emoji's image

        An `<img>` sends no token, so knowing the content's hash is what gives access.
        """
        headers = {
            "Content-Type": files.MEDIA_TYPES.get(image.rpartition(".")[2]),
            "Cache-Control": "public, max-age=31536000, immutable",
            "X-Content-Type-Options": "nosniff",
            "Content-Security-Policy": "default-src 'none'",
            "Cross-Origin-Resource-Policy": "cross-origin",
        }
        return HttpResponse(files.read(image), headers=headers)
