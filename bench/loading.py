"""Measures the sizes in machine/loading.py: what NumPy and SciPy take as they load, on Linux."""

import os
import subprocess
import sys
from importlib import import_module

from khopflint.machine.loading import SIZES
from khopflint.machine.system import process_size


def mebibytes():
    return [process_size(entry) >> 20 for entry in ("VmSize", "VmData")]


if len(sys.argv) == 1:
    for threads in "12":
        environment = os.environ | {"OPENBLAS_NUM_THREADS": threads}
        subprocess.run([sys.executable, __file__, threads], env=environment, check=True)
else:
    for name in SIZES:
        before = mebibytes()
        module = import_module(name)
        if name == "numpy":
            module.ones((256, 256)) @ module.ones((256, 256))
        space, data = (after - x for after, x in zip(mebibytes(), before, strict=True))
        print(f"{name}, {sys.argv[1]} BLAS threads: -v {space} MiB, -d {data} MiB")
