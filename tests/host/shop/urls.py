from django.contrib import admin
from django.urls import include, path

urlpatterns = [path("reactions/", include("chat_engine.routes")), path("admin/", admin.site.urls)]
