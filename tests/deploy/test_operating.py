import shlex
import shutil

import pytest
import yaml

from tests.support.api import ok
from tests.support.databases import external_postgres
from tests.support.images import image
from tests.support.main_job import do_the_main_job
from tests.support.packaging import ROOT
from tests.support.processes import Installation, Process, free_port, listens, program
from tests.support.services import Redis, pgbouncer

pytestmark = pytest.mark.slow


def test_the_compose_files_commands_do_the_main_job(tmp_path, receiver):
    """The commands, on loopback and without their containers."""
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    with external_postgres(tmp_path) as postgres, Redis(tmp_path) as redis:
        env = {"DATABASE_URL": postgres.url, "CELERY_BROKER_URL": redis.url}
        assert env.keys() <= services["web"]["environment"].keys()
        with Installation(tmp_path, **env) as installation:
            here = {
                "0.0.0.0": "127.0.0.1",
                "8000": str(installation.port),
                "8001": str(free_port()),
            }
            for name in ("web", "streams", "worker"):
                _, *words = shlex.split(services[name]["command"])
                installation.start(*(here.get(word, word) for word in words)).wait_for("Ready on")
            do_the_main_job(installation.api, receiver)


def test_everything_works_through_pgbouncer_in_transaction_mode(tmp_path, receiver):
    with (
        external_postgres(tmp_path) as postgres,
        pgbouncer(tmp_path, "127.0.0.1", postgres.port, "postgres") as url,
        Installation(tmp_path, DATABASE_URL=url) as installation,
    ):
        installation.serve()
        message = do_the_main_job(installation.api, receiver)
        ok(installation.api.user("alice").add("👍", message_id=message))
        assert message in installation.output_of("export", "--format", "csv")
        assert installation.api.service.read("/stats")["totals"]["likes"] == 1


def test_a_backup_moves_everything_to_an_external_server(installation, tmp_path_factory, receiver):
    serve, api = installation.serve(), installation.api
    message = do_the_main_job(api, receiver)
    picture = ok(api.service.upload(api.space(), "kept", image()))["image_url"].removeprefix(
        installation.url
    )
    cursor = api.service.read("/events")["next"]
    installation.output_of("backup", "engine.sql.gz")
    backup = installation.folder / "engine.sql.gz"
    assert backup.stat().st_mode & 0o077 == 0
    assert "not empty" in installation.run("restore", str(backup)).stderr
    serve.stop()

    folder = tmp_path_factory.mktemp("moved")
    with (
        external_postgres(folder) as postgres,
        Installation(folder, DATABASE_URL=postgres.url) as moved,
    ):
        (folder / "cut.gz").write_bytes(backup.read_bytes()[:-200])
        assert "nothing was restored" in moved.run("restore", "cut.gz").stderr
        for kept in ("secrets", "uploads"):
            shutil.copytree(
                installation.folder / "data" / kept, folder / "data" / kept, dirs_exist_ok=True
            )
        moved.output_of("restore", str(backup))
        moved.serve()
        service = moved.api.bearer(api.key)
        assert service.get(picture).content == image()
        ok(moved.api.user("alice").react(message, "dislike"))
        assert service.counts(message) == (0, 1)
        [event] = service.read(f"/events?cursor={cursor}")["results"]
        assert receiver.wait_for(2)[-1] == event["payload"]
        assert event["payload"]["previous_reaction_type"] == "like"


def test_a_sentinel_leads_to_the_broker(installation, receiver):
    port, config = free_port(), installation.folder / "sentinel.conf"
    with Redis(installation.folder) as redis:
        config.write_text(
            f"bind 127.0.0.1\nport {port}\nsentinel monitor main 127.0.0.1 {redis.port} 1\n"
        )
        installation.processes.append(Process([program("redis-server"), config, "--sentinel"]))
        installation.processes[0].wait_until(lambda: listens(port))
        installation.env["CELERY_BROKER_URL"] = f"sentinel://127.0.0.1:{port}"
        installation.env["CELERY_BROKER_MASTER_NAME"] = "main"
        installation.serve()
        do_the_main_job(installation.api, receiver)
