"""How the process of a run begins and ends."""

import os
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NoReturn, TypeAlias

from rflcs_experiments.runner.channel import send
from rflcs_experiments.runner.fields import Fields, of_failure
from rflcs_experiments.runner.lifeline import die_with
from rflcs_experiments.runner.meter import Meter
from rflcs_experiments.runner.methods.reporter import Reporter

Work: TypeAlias = Callable[[Meter, Reporter], Fields]


def be_child(work: Work, meter: Meter, messages: int, output: int, lifeline: int) -> NoReturn:
    try:
        os.setpgid(0, 0)
        die_with(lifeline)
        os.dup2(output, 1)
        os.dup2(output, 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        meter.begin_set_up()
        try:
            fields = work(meter, Reporter(partial(send, messages)))
        except BaseException as error:
            fields = of_failure(error)
        with suppress(OSError, ValueError):  # the solver may have closed it
            sys.stdout.flush()
        if os.getpid() == meter.process:  # a fork of the solver may get here too
            send(messages, fields)
    finally:
        os._exit(0)
