"""The state of the user's files under which runs were made."""

from dataclasses import dataclass, field
from typing import Any

from rflcs_experiments.record.files import Files, is_outside


@dataclass
class Snapshot:
    """One version of all the files that a user's solver or generator depends on.

    All runs of that version share it, and it grows as they use more files. So a change to any of
    its files redoes them all. Names are as in `files.name_of`.

    Attributes:
        owner: The key of the solver or the generator.
        read: The files that Python saw it import or open.
        listed: The entries of each folder that Python saw it list.
        stated: The files that its words, its options and `depends` name.
        assumed: The other files of the config's folder, if it is taken to read them.
        starts_processes: Whether it does, so that Python cannot see all that it reads.
    """

    owner: str
    read: Files = field(default_factory=dict)
    listed: dict[str, list[str]] = field(default_factory=dict)
    stated: Files = field(default_factory=dict)
    assumed: Files = field(default_factory=dict)
    starts_processes: bool = False

    @property
    def files(self) -> Files:
        return self.assumed | self.stated | self.read

    def line(self, name: str) -> dict[str, Any]:
        """The line that stores it, or that adds it to the stored snapshot of this name."""
        return {"snapshot": name} | {key: value for key, value in vars(self).items() if value}

    def add(self, more: "Snapshot") -> None:
        self.read |= more.read
        self.listed |= more.listed
        self.stated |= more.stated
        self.assumed |= more.assumed
        self.starts_processes |= more.starts_processes

    def beyond(self, known: "Snapshot") -> "Snapshot | None":
        """What it would add to a `known` snapshot, or None if that is nothing."""
        more = Snapshot(
            self.owner,
            _without(self.read, known.read),
            _without(self.listed, known.listed),
            _without(self.stated, known.stated),
            _without(self.assumed, known.assumed),
            self.starts_processes and not known.starts_processes,
        )
        return None if more == Snapshot(self.owner) else more

    def contradicts(self, other: "Snapshot") -> bool:
        """Whether the two, which may come from two machines, have two versions of a file."""
        ours, theirs = self.files, other.files
        if any(ours[name] != theirs[name] for name in ours.keys() & theirs.keys()):
            return True
        # Each machine has its own tokens for files outside the folder.
        our_outside = {ours[name] for name in ours if is_outside(name)}
        their_outside = {theirs[name] for name in theirs if is_outside(name)}
        return not (our_outside <= their_outside or their_outside <= our_outside)


def _without(named: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    return {name: named[name] for name in sorted(named.keys() - known.keys())}
