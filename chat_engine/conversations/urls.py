from chat_engine.api.routing import route
from chat_engine.conversations.views import histories, messages, sessions, spaces

urlpatterns = [
    route("messages", messages.BulkMessagesView),
    route("messages/{message_id}", messages.MessageView),
    route("messages/{message_id}/hidden", messages.HiddenView),
    route("turns", histories.TurnsView),
    route("sessions/{session_id}", sessions.SessionView),
    route("sessions/{session_id}/members/{user_id}", sessions.SessionMemberView),
    route("sessions/{session_id}/messages", sessions.SessionMessagesView),
    route("spaces/{space_id}", spaces.SpaceView),
    route("spaces/{space_id}/members/{user_id}", spaces.SpaceMemberView),
]
