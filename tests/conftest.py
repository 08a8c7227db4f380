import pytest
from hypothesis import HealthCheck, settings

from khopflint.cli.main import main
from khopflint.multimodular.field import instruction_set, instruction_sets

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _bytecode_cache(tmp_path_factory):
    """So that child processes compile each library once between them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        yield


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder: (status, output, messages)."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split() if isinstance(line, str) else line)
        return status, *capsys.readouterr()

    return run


@pytest.fixture(params=instruction_sets())
def routines(request, monkeypatch):
    """Each instruction set that this processor runs."""
    monkeypatch.setenv("KHOPFLINT_SIMD", request.param)
    assert instruction_set() == request.param
