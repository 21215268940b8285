from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db.models import Count
from tqdm import tqdm

from chat_engine.conversations.models import SpaceMember
from reactions.atproto import chores, reading
from reactions.atproto.models import Account, Binding, Record
from reactions.atproto.refusals import Reason, Refused


class Command(BaseCommand):
    help = "Read AT Protocol repositories, and make the index equal to them. It is safe to repeat."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "dids", nargs="*", metavar="DID", help="default: all members and authors"
        )

    def handle(self, *, dids: list[str], verbosity: int, **options: Any) -> None:
        if not Binding.objects.exists():
            raise CommandError("No space is bound to a community: PUT /spaces/{id}/atproto first.")
        dids, failed = list(dict.fromkeys(dids)) or _known(), 0
        for did in tqdm(dids, "Reading", unit=" repositories", disable=not verbosity):
            try:
                reading.read(did, may_return=True)
            except Refused as refused:
                failed += 1
                self.stderr.write(f"{did}: {refused}")
        while chores.do_next():
            pass

        self.stdout.write(f"Read {len(dids) - failed} of {len(dids)} repositories.")
        outcomes = (
            Record.objects.filter(account__in=dids).values_list("refusal").annotate(Count("pk"))
        )
        labels = {"": "Counted", "inactive": "Of an inactive account", **dict(Reason.choices)}
        for refusal, total in sorted(outcomes):
            self.stdout.write(f"  {labels[refusal]}: {total}")
        if failed:
            raise CommandError(f"{failed} could not be read. Run it again for those.")


def _known() -> list[str]:
    members = SpaceMember.objects.filter(
        space__in=Binding.objects.values("space"), user_id__regex="^did:(plc|web):"
    )
    return sorted(
        {*members.values_list("user_id", flat=True), *Account.objects.values_list("pk", flat=True)}
    )
