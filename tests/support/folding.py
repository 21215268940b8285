"""What a consumer ends with if it folds events as docs/webhooks.md says, and what it should."""

TARGET = ("message_id", "block_id", "start", "end")
REMOVALS = {
    "message.deleted": "message_id",
    "session.deleted": "session_id",
    "user.erased": "user_id",
}
VOTE = ("session_id", "message_id", "user_id", "reaction_type", "comment", "tags")
EMOJI = ("session_id", *TARGET, "user_id", "emoji")


def fold(events):
    rows = {}
    for event in events:
        name = event["event"]
        if name.startswith("emoji."):
            row = {field: event[field] for field in EMOJI}
            rows[tuple(row.values())] = row if name == "emoji.added" else None
        elif name in ("message.reaction", "message.feedback"):
            row = {field: event.get(field) for field in VOTE} | {"tags": event.get("tags", [])}
            stands = row["reaction_type"] != "none"
            rows[row["message_id"], row["user_id"]] = row if stands else None
        elif field := REMOVALS.get(name):
            rows = {key: row for key, row in rows.items() if row and row[field] != event[field]}
    return in_order(filter(None, rows.values()))


def tables(service, users, sessions=None):
    """Every reaction of these users, in these sessions if any are given."""
    return in_order(
        {field: row[field] for field in (VOTE if row["kind"] == "reaction" else EMOJI)}
        for user in users
        for row in service.all(f"/users/{user}/reactions?limit=1000")
        if sessions is None or row["session_id"] in sessions
    )


def in_order(rows):
    return sorted(rows, key=repr)
