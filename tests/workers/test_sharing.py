"""What a task may count on, wherever it runs."""

import os
import subprocess
import sys

TWO_RUNS = """
from threadpoolctl import threadpool_info
from bbp_siteamp.workers.sharing import open_workers

def most_threads(shared, task):
    return max((library["num_threads"] for library in threadpool_info()), default=1)

for module in ("numpy", "scipy.linalg"):
    __import__(module)
    with open_workers(1, None, 1) as workers:
        print(*workers.map(most_threads, None, [0], total=1, label=""))
"""


def test_a_blas_that_loads_after_the_first_run_gets_one_thread_too():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", TWO_RUNS], env=environment, text=True)
    assert printed.split() == ["1", "1"]
