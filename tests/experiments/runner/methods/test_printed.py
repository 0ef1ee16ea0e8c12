import pytest
from hypothesis import given
from hypothesis import strategies as st

from rflcs import InvalidSolutionError
from rflcs_experiments.runner.methods.printed import Printed
from rflcs_experiments.runner.methods.reporter import Reporter

PIECES = st.sampled_from([b"1", b" ", b"\n", b"\r", b"x", b"\n\n", b"\nrflcs-report 7\n"])


@given(st.lists(PIECES, min_size=1, max_size=12).map(b"".join), st.integers(1, 9))
def test_however_the_output_arrives_its_last_line_and_its_reports_are_found(output, size):
    reports = []
    printed = Printed(Reporter(reports.append), longest_line=100)
    for start in range(0, len(output), size):
        printed.add(output[start : start + size])
    assert printed.last_line().strip() == output.strip().rpartition(b"\n")[2].strip()
    assert len(reports) == (b"rflcs-report" in output)


def test_a_line_that_was_cut_is_no_reply():
    printed = Printed(Reporter(print), longest_line=10)
    for _ in range(20):
        printed.add(b"1 ")
    with pytest.raises(InvalidSolutionError, match="too long"):
        printed.reply(printed.last_line())
