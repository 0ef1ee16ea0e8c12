"""The checks of the files to be written, which fail before the solve and not after it."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from rflcs import InputError

_EXTENSIONS = (".png", ".pdf", ".svg")


def check_outputs(arguments: Namespace) -> None:
    plot, certificate = arguments.plot, arguments.certificate
    if plot is not None and plot.suffix.lower() not in _EXTENSIONS:
        raise InputError(f"--plot takes a name that ends in {', '.join(_EXTENSIONS)}, not {plot}")
    if certificate == "-" and sys.stdout.isatty():
        raise InputError("a certificate is not text for a terminal; give a file or a pipe")
    read = [arguments.families, *([] if arguments.literal else arguments.inputs)]
    taken = [Path(name) for name in read if name not in (None, "-")]
    for path in (Path(name) for name in (plot, certificate) if name not in (None, "-")):
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"cannot write {path}: it is a folder, or permission is denied")
        if any(_same(path, other) for other in taken):
            raise InputError(f"cannot write {path}: it is an input, or another output")
        taken.append(path)


def _same(one: Path, other: Path) -> bool:
    both_exist = one.exists() and other.exists()
    return one.samefile(other) if both_exist else one.resolve() == other.resolve()
