from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    # Insights defined these functions first, and must not do so afterwards.
    dependencies = [
        ("chat_conversations", "0006_repeats"),
        ("chat_removals", "0001_initial"),
        ("chat_insights", "0002_slots_and_reviews"),
    ]

    operations = [install_sql("chat_engine.conversations", "definitions", migration="0007")]
