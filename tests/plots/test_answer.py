from report_data import frame, heuristic, lost, run, stopped
from rflcs_plots.answer import answer


def lengths(solver, n, values, **fields):
    return [heuristic(solver, n, number=k, length=v, **fields) for k, v in enumerate(values)]


def times(solver, n, values, **fields):
    return [
        run(solver, n, number=k, seconds=v, **fields)
        if v
        else stopped(solver, n, number=k, **fields)
        for k, v in enumerate(values)
    ]


def test_it_says_which_heuristic_is_best_by_how_much_and_where():
    rows = [
        *lengths("small", 100, [11] * 4, seconds=0.002),
        *lengths("small", 200, [19] * 4, seconds=0.002),
        *lengths("small", 300, [20] * 4, seconds=0.002),
        *lengths("large", 100, [10] * 4),
        *lengths("large", 200, [20] * 4),
        *lengths("large", 300, [30] * 4),
    ]
    assert answer(frame(*rows)) == [
        "large finds the longest solutions: 20.0 on average over 12 instances, which is 20.0% more "
        "than small, the next. The lead over small is not significant. large is ahead at 2 of the "
        "3 points, by up to 50.0% (at n = 300). small is ahead at 1, by 10.0% (at n = 100). The "
        "mean time is 1 s for large, and 2 ms for small."
    ]


def test_it_says_whether_the_lead_is_significant_or_could_be():
    def of(count):
        return answer(frame(*lengths("a", 100, [11] * count), *lengths("b", 100, [10] * count)))[0]

    assert "The lead is significant." in of(6)
    assert "With 5 instances, no difference can be significant: that takes 6." in of(5)


def test_exact_solvers_are_judged_by_their_proofs_and_then_by_time():
    rows = *times("quick", 100, [1, 1, None]), *times("steady", 100, [2, 4, 9])
    assert answer(frame(*rows))[0].startswith(
        "steady proves the most: 3 of 3 instances, against 2 for quick, the next. The mean time "
        "where both finish is 3 s for steady, and 1 s for quick."
    )
    rows = *times("slow", 100, [2, 4]), *times("quick", 100, [1, 1])
    assert answer(frame(*rows))[0].startswith(
        "quick is the fastest: it proves 2 of 2 instances, in 1 s on average, against 3 s for slow"
    )


def test_a_longer_limit_makes_no_solver_the_best():
    rows = *times("patient", 100, [1.5, 7]), *times("hurried", 100, [1, None], time_limit=2)
    (paragraph,) = answer(frame(*rows))
    assert paragraph.startswith("hurried is the fastest: it proves 1 of 2 instances")
    assert paragraph.endswith("that limit holds for all.")


def test_a_quick_heuristic_does_not_compete_with_proofs():
    rows = run("a", seconds=2), run("b", seconds=3), heuristic("quick", length=16, seconds=0.1)
    on_length, on_time = answer(frame(*rows))
    assert on_length.startswith("a and b find the longest solutions: 20.0 on average over 1 ")
    assert "25.0% more than quick" in on_length
    assert on_time.startswith("Among a and b, a is the fastest")


def test_heuristics_that_tie_are_judged_by_time():
    on_length, on_time = answer(frame(heuristic("a", seconds=2), heuristic("b")))
    assert on_length == "All solvers find equally long solutions: 20.0 on average over 1 instance."
    assert on_time.startswith("b is the fastest: it finishes 1 of 1 instance")


def test_a_leader_s_failures_are_not_hidden():
    rows = heuristic(length=30), lost("error", number=1, exact=False), *lengths("b", 100, [20, 40])
    assert "But a has no result on 1 more instance." in answer(frame(*rows))[0]


def test_another_problem_or_an_unavailable_solver_does_not_win():
    rows = heuristic("a"), heuristic("b", length=10), run("lcs", problem="lcs", length=40)
    assert answer(frame(*rows, lost("unavailable", "cplex")))[0].startswith("a finds the longest")
    assert answer(frame(lost("unavailable"))) == []
    assert "none is the best" in answer(frame(run(), run("b", n=200)))[0]


def test_one_solver_is_described():
    assert answer(frame(run(seconds=2), stopped(n=200, length=10))) == [
        "a proves its answer on 1 of 2 instances. Its mean length is 15.0. It takes at least 6 s "
        "on average. It is slowest at n = 200."
    ]
