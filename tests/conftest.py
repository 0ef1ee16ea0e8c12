from hypothesis import HealthCheck, settings

# Seeded, and without deadlines: the first example of a test may compile a kernel.
settings.register_profile(
    "rflcs", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("rflcs")
