import json
from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import call_command

from tests.findings.histories import KEYS


def day_of(number):
    """Of 60 that end yesterday."""
    return (datetime.now(UTC) - timedelta(days=60 - number)).date()


def as_file(path, votes, space="team", more=lambda number, vote: {}):
    rows = (
        {
            "message_id": f"{space}-{number}",
            "session_id": space,
            "space_id": space,
            "user_id": f"user {vote[0]}",
            "reaction_type": vote[2],
            "created_at": f"{day_of(vote[1])}T12:00:00Z",
            "metadata": dict(zip(KEYS, vote[3], strict=True)) | more(number, vote),
        }
        for number, vote in enumerate(votes)
    )
    path.write_text("\n".join(map(json.dumps, rows)))
    return path


@pytest.fixture
def store(api, tmp_path):
    def store(votes, *arguments, **options):
        path = as_file(tmp_path / "votes.jsonl", votes, *arguments, **options)
        call_command("import", path, verbosity=0)

    return store
