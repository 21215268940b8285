from django import template

from chat_engine.staff import display

register = template.Library()
for each in (
    display.markdown,
    display.excerpt,
    display.as_code,
    display.short_id,
    display.metadata_table,
):
    register.filter(each.__name__, each)
