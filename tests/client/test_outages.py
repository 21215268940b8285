import signal
import subprocess
import sys

import pytest

from chat_engine_client import Client, EngineError
from tests.client.test_client import chat, stored
from tests.support.packaging import ROOT, install_quickly, run
from tests.support.processes import free_port


@pytest.mark.slow
def test_nothing_is_lost_or_doubled_while_the_engine_is_frozen_killed_and_restarted(installation):
    texts, answers = [], []

    def talk(turns=20):
        for _ in range(turns):
            texts.extend([f"Question {len(texts)}", "Answer"])
            answers.append(engine.record("chat", chat(*texts), user_id="ann"))
            for vote in ("dislike", "none", "like"):
                engine.react(answers[-1], "ann", vote)

    with installation.postgres.shared():
        family = (serve := installation.serve("--only", "web")).family()
        engine = Client(installation.url, installation.api.key, timeout=1)
        talk()
        for each in (signal.SIGSTOP, signal.SIGCONT, signal.SIGKILL):
            for process in family:
                process.send_signal(each)
            talk()
            assert not engine.flush(1.5) or each == signal.SIGCONT
        with pytest.raises(EngineError, match="nothing was done"):
            engine.erase_user("ann")
        serve.kill()
        installation.serve("--only", "web")
        talk()

        assert engine.flush(60)
        assert (stored(installation.api, "chat"), engine.dropped) == (texts, 0)
        assert {installation.api.service.counts(answer) for answer in answers} == {(1, 0)}


def test_the_queue_is_bounded_and_the_exit_does_not_hang(caplog):
    url = f"http://127.0.0.1:{free_port()}"
    script = f"""if True:
        from chat_engine_client import Client
        engine = Client("{url}", "cek_secret", max_queue=5)
        for n in range(20):
            engine.react(n, "ann", "like")
    """
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 0
    assert 10 <= done.stderr.count("The queue is full") <= 15
    assert "unsent at exit" in done.stderr
    assert "cek_secret" not in done.stderr


def test_a_turn_that_breaks_the_engine_loses_no_other(receiver):
    def behave(request):
        turns = request.received.json["turns"]
        if any(turn["session_id"] == "poison" for turn in turns):
            return request.answer(500)
        return request.answer(
            200, b'{"results": [%s]}' % b",".join([b'{"status": 200}'] * len(turns))
        )

    receiver.behave, engine = behave, Client(receiver.url, "key")
    for session in ("a", "poison", "b"):
        engine.record(session, chat("Hi"))
    assert engine.flush(30)
    taken = [turn["session_id"] for request in receiver.accepted for turn in request.json["turns"]]
    assert (taken, engine.dropped) == (["a", "b"], 1)


@pytest.mark.slow
def test_it_installs_by_itself_from_a_wheel_and_from_git(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--installer=uv", "-o", tmp_path, ROOT / "client")
    sources = {
        "wheel": next(tmp_path.glob("*.whl")),
        "git": f"git+file://{ROOT}#subdirectory=client",
    }
    for name, source in sources.items():
        python = install_quickly(tmp_path / name, sys.executable, source) / "python"
        code = "import chat_engine_client as c, importlib.util as u; print(u.find_spec('django'))"
        assert run(python, "-I", "-c", code) == "None\n"
