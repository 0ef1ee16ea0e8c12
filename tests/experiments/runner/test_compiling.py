import subprocess
import sys

SCRIPT = """
import time
from numba import njit
from numba.core import event
from rflcs_experiments.runner.compiling import around_compilation, cache_lock

class Delay(event.Listener):
    def on_start(self, _event): time.sleep(2)
    def on_end(self, _event): pass

@njit(cache=True)
def one(): return 1

around_compilation(cache_lock)
event.register("numba:compile", Delay())
one()
print(len(one.stats.cache_misses))
"""


def test_of_two_processes_only_one_compiles_a_kernel(tmp_path):
    script = tmp_path / "kernel.py"
    script.write_text(SCRIPT)
    both = [subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) for _ in range(2)]
    assert sorted(int(process.communicate()[0]) for process in both) == [0, 1]
