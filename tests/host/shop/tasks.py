from celery import shared_task
from shop.models import Person


@shared_task
def greet():
    Person.objects.update(first_name="Greeted")
