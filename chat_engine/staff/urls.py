from chat_engine.api.routing import route
from chat_engine.staff.views import AuditView

urlpatterns = [route("audit", AuditView)]
