"""Install the sdist, and a wheel built from it, each in a clean environment; run the main job.

Further arguments are installed and checked in the same way, such as a `git+file://` address.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
LEADING_TERM = [[17, 17], "5485202441/4922775"]  # of the cumulant at k = 4, n = 8


def check(package: str, home: Path) -> None:
    venv.create(home)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "-q"]
    keeping = ["--no-compile", "--cache-dir", home / "cache"]
    subprocess.run([*pip, *keeping, package], check=True, cwd=home)
    job = ["cumulant", "-k", "4", "-n", "100", "--all", "--format", "json"]
    table = json.loads(subprocess.check_output([home / "bin/khopflint", *job], cwd=home))["results"]
    if len(table) != 101 or table[8]["terms"][-1] != LEADING_TERM:
        sys.exit(f"{package} gives a wrong result")
    [installed] = home.glob("lib/*/site-packages/khopflint")
    stubs = [pyx.relative_to(SOURCE / "src/khopflint") for pyx in SOURCE.glob("src/**/*.pyx")]
    for name in ["py.typed", *(stub.with_suffix(".pyi") for stub in stubs)]:
        if not (installed / name).exists():
            sys.exit(f"{package} lacks {name}")
    print(f"{Path(package).name}: installs and runs")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "build", "--sdist", "--outdir", folder, SOURCE]
        subprocess.run(command, check=True, cwd=folder, stdout=subprocess.DEVNULL)
        [sdist] = Path(folder).glob("*.tar.gz")
        check(str(sdist), Path(folder, "sdist"))
        # pip has built a wheel from the sdist and kept it, which spares compiling once more.
        [wheel] = Path(folder, "sdist/cache/wheels").rglob("khopflint-*.whl")
        for index, package in enumerate([str(wheel), *sys.argv[1:]]):
            check(package, Path(folder, f"environment{index}"))


if __name__ == "__main__":
    main()
