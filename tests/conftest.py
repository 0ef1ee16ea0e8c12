import os
import signal
import tempfile

from hypothesis import HealthCheck, settings

# Seeded, and without deadlines: the first example of a test may compile a kernel.
settings.register_profile(
    "rflcs", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("rflcs")

# A shell's background job and nohup ignore these, and a test that sends one would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)

# The table of paths outside a config's folder stays out of the user's home.
_STATE = tempfile.TemporaryDirectory(prefix="rflcs-state-")
os.environ["XDG_STATE_HOME"] = _STATE.name

collect_ignore_glob = ["experiments/fixtures/*/*"]
