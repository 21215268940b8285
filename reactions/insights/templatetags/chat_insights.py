from django import template

from reactions.insights.findings.dimensions import in_words
from reactions.insights.inbox.triage import mark_of

register = template.Library()
register.filter("in_words", in_words)
register.filter("mark_of", mark_of)
