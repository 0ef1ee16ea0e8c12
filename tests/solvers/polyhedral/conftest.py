import pytest

from rflcs.errors import UnavailableError
from rflcs.polyhedral.driver import load_backend


@pytest.fixture(params=["glpk", "scip", "cplex"])
def backend(request):
    try:
        load_backend(request.param)
    except UnavailableError as error:
        pytest.skip(str(error))
    return request.param
