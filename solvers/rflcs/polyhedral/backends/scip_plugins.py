"""The plugins through which SCIP calls back. Their base classes exist only where SCIP does."""

from typing import Any

from rflcs.polyhedral.backends.scip_callbacks import Callbacks

_FIRST = 10**7


def include_plugins(problem: Any, callbacks: Callbacks, *, lazy_rows: bool) -> None:
    from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT, Conshdlr, Eventhdlr, Sepa

    answer = callbacks.answer

    class Events(Eventhdlr):
        def eventinit(self) -> None:
            events = SCIP_EVENTTYPE.NODEFOCUSED | SCIP_EVENTTYPE.BESTSOLFOUND
            self.model.catchEvent(events | SCIP_EVENTTYPE.PRESOLVEROUND, self)

        def eventexec(self, event: Any) -> None:
            answer(callbacks.notice, event.getType())

    class Points(Sepa):
        def sepaexeclp(self) -> Any:
            # A new round at once, so that SCIP seeks its own cuts only where no star is violated.
            none = SCIP_RESULT.DIDNOTFIND
            return answer(callbacks.cut, SCIP_RESULT.NEWROUND, none, default=none)

    class Stars(Conshdlr):
        def consenfolp(self, *_: Any) -> Any:
            none = SCIP_RESULT.FEASIBLE
            return answer(callbacks.cut, SCIP_RESULT.SEPARATED, none, default=none)

        def consenfops(self, *_: Any) -> Any:
            return answer(callbacks.check, None, default=SCIP_RESULT.INFEASIBLE)

        def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> Any:
            return answer(callbacks.check, solution, default=SCIP_RESULT.INFEASIBLE)

        def conslock(self, _constraint: Any, kind: int, positive: int, negative: int) -> None:
            callbacks.lock(kind, positive, negative)

    problem.includeEventhdlr(Events(), "search", "nodes and solutions")
    problem.includeSepa(Points(), "points", "every LP point", priority=_FIRST, freq=1)
    problem.setParam("separating/points/expbackoff", 1)
    if lazy_rows:
        problem.includeConshdlr(
            Stars(),
            "stars",
            "the rows that are added as cuts",
            enfopriority=_FIRST,
            chckpriority=-_FIRST,
            needscons=False,
        )
