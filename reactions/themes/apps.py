from django.apps import AppConfig


class ThemesConfig(AppConfig):
    name = "reactions.themes"
    label = "chat_themes"
    verbose_name = "Themes"
    default_auto_field = "django.db.models.BigAutoField"
