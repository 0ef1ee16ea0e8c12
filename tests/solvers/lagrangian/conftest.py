import pytest

from rflcs.lagrangian import relaxation


@pytest.fixture
def relaxations(monkeypatch):
    """Small pairs get symbols set aside as large ones do. Lists the relaxations made."""
    made, original = [], relaxation.Relaxation
    monkeypatch.setattr(relaxation, "_FEW_MATCHES", 0)
    monkeypatch.setattr(relaxation, "_SKEWED_MATCHES_IN_GAPS", 0)
    monkeypatch.setattr(
        relaxation, "Relaxation", lambda *terms: made.append(original(*terms)) or made[-1]
    )
    return made
