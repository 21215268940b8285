from chat_engine.api.routing import route
from reactions.themes.views import ThemesView

urlpatterns = [route("themes", ThemesView)]
