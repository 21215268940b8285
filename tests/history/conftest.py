import io

import pytest
from django.core.management import CommandError, call_command


@pytest.fixture
def load(api, tmp_path):
    def load(content, *options):
        """Returns the summary, or the refusal with each bad line."""
        (path := tmp_path / "votes").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        said = io.StringIO()
        try:
            call_command("import", path, *options, stdout=said, stderr=said, verbosity=0)
        except CommandError as error:
            said.write(str(error))
        return said.getvalue()

    return load
