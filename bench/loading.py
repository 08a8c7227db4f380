"""Measures the `SIZES` of machine/loading.py: the address space that NumPy and SciPy take to load.

In the output, -v and -d are the limits of `ulimit` that each size counts against. This needs Linux.
"""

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
