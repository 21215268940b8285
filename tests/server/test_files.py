"""Commands that write files or pipes, and commands that need data."""

import json
import os
import sys
import threading

import pytest
from django.core.management import CommandError, call_command

from chat_engine.files import replacing
from tests.server.test_serve import one_line
from tests.support.api import ok


@pytest.mark.parametrize(
    "command",
    [
        "backup out.gz",
        "export --format=csv --output=out.csv",
        "export-records space",
        "list-keys",
        "revoke-key old",
        "reencrypt",
    ],
)
def test_a_mistyped_folder_is_refused_and_not_made(installation, command):
    line = one_line(installation.run(*command.split()))
    assert f"{installation.folder / 'data'} (CHAT_ENGINE_DATA_DIR) holds no data" in line
    assert list(installation.folder.iterdir()) == []


def test_a_mistyped_command_makes_no_database(installation):
    assert "Unknown command" in installation.run("bakup").stderr
    assert not installation.postgres.folder.exists()


WITHOUT_PASSWD = """
import pwd
from chat_engine.cli import main
pwd.getpwuid = pwd.getpwnam = {}.__getitem__
main()
"""


def test_a_user_without_a_home_gets_one_line(installation):
    installation.command = sys.executable
    folder = installation.env.pop("CHAT_ENGINE_DATA_DIR")
    env = {name: installation.env.pop(name, "") for name in ("HOME", "XDG_DATA_HOME")}
    command = ("-c", WITHOUT_PASSWD, "migrate")
    assert "CHAT_ENGINE_DATA_DIR" in one_line(installation.run(*command))
    assert "CHAT_ENGINE_DATA_DIR" in one_line(installation.run(*command, HOME="/dev/null"))
    installation.env |= env | {"CHAT_ENGINE_DATA_DIR": folder}
    assert "/etc/passwd" in one_line(installation.run(*command))


def test_a_file_that_cannot_be_used_in_the_data_folder_is_one_line(installation):
    (installation.folder / "data/secrets/secret_key").mkdir(parents=True)
    assert "CHAT_ENGINE_DATA_DIR: cannot use" in one_line(installation.run("migrate"))


def test_a_links_file_is_replaced_only_when_whole_and_stays_private(tmp_path):
    (target := tmp_path / "today.csv").write_text("earlier")
    target.chmod(0o600)
    (link := tmp_path / "latest.csv").symlink_to("today.csv")
    with pytest.raises(SystemExit), replacing(link) as file:
        sys.exit(file.write(b"short"))
    assert target.read_text() == "earlier"
    with replacing(link) as file:
        file.write(b"whole")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("whole", 0o600)
    assert sorted(tmp_path.iterdir()) == [link, target]


def test_a_dash_a_fifo_and_a_descriptor_are_written_to(alice, message, tmp_path, capfd):
    ok(alice.react(message, "like"))
    call_command("export", "--format=jsonl", "--output=-")
    exported = capfd.readouterr().out
    assert json.loads(exported)["message_id"] == message

    print("before", flush=True)
    call_command("export", "--format=jsonl", "--output=/dev/stdout")
    assert capfd.readouterr().out == f"before\n{exported}"

    os.mkfifo(fifo := tmp_path / "fifo")
    read = []
    reader = threading.Thread(target=lambda: read.append(fifo.read_text()), daemon=True)
    reader.start()
    call_command("export", "--format=jsonl", f"--output={fifo}")
    reader.join(30)
    assert read == [exported]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_is_named(api):
    with pytest.raises(CommandError, match="Cannot write /dev/full: No space left"):
        call_command("export", "--format=csv", "--output=/dev/full")
