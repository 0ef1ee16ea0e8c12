"""How a point makes its instances. Recipes are sent to the process that does the run."""

import hashlib
import inspect
import json
import random
import zlib
from collections.abc import Hashable, Sized
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from rflcs import InputError, Instance
from rflcs.encoding import Pair, encode
from rflcs.generate import GENERATORS
from rflcs_experiments.runner.methods.code import UserCode

SUPPLIED = ("seed", "run", "rng")


class Recipe(Hashable, Protocol):
    def make(self, seed: int, run: int) -> Pair: ...


@dataclass(frozen=True)
class Generated:
    generator: str
    parameters: tuple[tuple[str, Any], ...]

    def make(self, seed: int, run: int) -> Pair:
        parameters = dict(self.parameters)
        instance = GENERATORS[self.generator](**parameters, seed=seed, run=run)
        return Pair(np.asarray(instance.x), np.asarray(instance.y), parameters["alphabet"])


@dataclass(frozen=True)
class OwnGenerated:
    """By a user's function. Whichever source of chance it uses is seeded for the instance."""

    key: str
    code: UserCode = field(compare=False)
    parameters: dict[str, Any] = field(compare=False)

    runs_user_code = True

    def make(self, seed: int, run: int) -> Pair:
        function = self.code.load()
        own = zlib.crc32(json.dumps([self.key.partition("/")[2], seed, run]).encode())
        random.seed(own)
        np.random.seed(own)  # noqa: NPY002
        wanted = inspect.signature(function).parameters
        offered = {"seed": seed if "run" in wanted else own, "run": run}
        offered |= {"rng": np.random.default_rng(own)} if "rng" in wanted else {}  # type: ignore[dict-item]
        made = function(**self.parameters, **{k: v for k, v in offered.items() if k in wanted})
        if isinstance(made, Instance):
            return encode(made.x, made.y)
        pair = isinstance(made, tuple | list | np.ndarray) and len(made) == 2
        if not pair or not all(isinstance(sequence, Sized) for sequence in made):
            raise InputError(f"a generator returns two sequences, not {repr(made)[:60]}")
        return encode(*made)


@dataclass(frozen=True, eq=False)
class Given:
    """A file's sequences themselves, so that a cluster needs no shared disk."""

    pair: Pair

    def make(self, seed: int, run: int) -> Pair:
        return self.pair


def digest(pair: Pair) -> str:
    hashed = hashlib.sha256(str(len(pair.x)).encode())
    for sequence in (pair.x, pair.y):
        hashed.update(sequence.astype("<i4", copy=False).data)
    return hashed.hexdigest()[:12]
