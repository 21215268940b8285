from uuid import UUID

from django import template
from django.forms.utils import flatatt
from django.urls import reverse
from django.utils.html import format_html

from chat_engine.ids import shown

register = template.Library()


@register.simple_tag(takes_context=True)
def chat_reactions_script(context: template.Context) -> str:
    """Loads the widget, which then calls the API with the page's own session."""
    return format_html(
        '<meta name="chat-reactions-csrf" content="{}"><script type="module" src="{}"></script>',
        context.get("csrf_token", ""),
        reverse("chat_engine:widget", kwargs={"file": "chat-reactions.js"}),
    )


@register.simple_tag
def chat_reactions(message_id: UUID | str | int, **attributes: object) -> str:
    named = {"message-id": shown(message_id) if isinstance(message_id, UUID) else message_id} | {
        name: "off" if value is False else value for name, value in attributes.items()
    }
    return format_html("<chat-reactions{}></chat-reactions>", flatatt(named))
