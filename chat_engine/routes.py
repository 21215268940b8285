"""The API of every installed part. A host project includes this module under any prefix."""

from chat_engine import parts
from chat_engine.api.routing import for_ids_with_slashes

app_name = "chat_engine"
urlpatterns = [pattern for urls in parts.modules("urls") for pattern in urls.urlpatterns]
urlpatterns += for_ids_with_slashes(urlpatterns)
