import signal

from hypothesis import HealthCheck, settings

# Seeded, and without deadlines: the first example of a test may compile a kernel.
settings.register_profile(
    "rflcs", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("rflcs")

# A shell's background job and nohup ignore these, and a test that sends one would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
