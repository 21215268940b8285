from chat_engine.api.routing import route
from reactions.widget.modules import ModuleView

# A module finds the API from its own address.
urlpatterns = [route("widget/{file}", ModuleView, "widget")]
