"""Which files are the user's, which of them a solver may depend on, and of what kind they are."""

import fnmatch
import glob
import json
import os
import re
import shlex
import shutil
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import rflcs
import rflcs_plots
from rflcs_experiments.record.files import FileState, file_state

RECORD_FILE = "runs.jsonl"

_REPORT_LIST = ".report-files.json"  # the files of a folder's report
_SYSTEM = re.compile(
    r"/(usr/)?(s?bin|lib(32|64|x32|exec)?)/|/usr/(share|include)/|/var/(cache|run)/"
    r"|/(private/)?(proc|sys|etc|System|Library)/|/dev/(?!shm/)|/run/(?!media/)|(?i:\w:/windows/)"
)
_INSTALLED = re.compile(  # parts of any Python, and caches
    r"/((site|dist)-packages|lib\w*/python[\d.]+t?|__pycache__|\.cache|\.git|\.pyenv)/"
    r"|/(python[\d.]*(\.exe|\.zip)?|libpython[^/]*|pyvenv\.cfg)/$"
)
# The release stands for our own packages.
_OUR_FOLDERS = (rflcs.__path__[0], rflcs_plots.__path__[0], Path(__file__).parents[1])
_OUR_PACKAGES = tuple(os.path.join(folder, "") for folder in _OUR_FOLDERS)
_LIBRARIES = tuple(
    os.path.normcase(os.path.join(prefix, name, ""))
    for prefix in (sys.prefix, sys.base_prefix)
    for name in ("lib", "DLLs")
)
_ENVIRONMENT_MARKS = {"pyvenv.cfg", "conda-meta"}
_INSTALLED_FOLDERS = {"__pycache__", "site-packages", "node_modules"}
_WORD_BREAKS = re.compile(rf"""[\s=,;|&<>()'"`@{os.pathsep}]+""")


def _any_of(patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(map(fnmatch.translate, patterns.split())), re.IGNORECASE)


_DOCUMENT = _any_of(
    "*.md *.rst *.org *.tex *.bib *.bbl *.blg *.aux *.toc *.sty *.cls *.bst *.fls *.fdb_latexmk "
    "*.synctex.gz *.pdf *.ps *.eps *.svg *.png *.jpg *.jpeg *.gif *.html *.doc *.docx *.odt *.rtf "
    "*.ppt *.pptx *.ipynb *.zip *.log log.txt nohup.out slurm-*.out *.bak *~ #*# "
    "readme readme.txt license license.txt notes notes.txt todo todo.txt"
)
_SOURCE_TO_COMPILE = _any_of(
    "*.c *.h *.cc *.cpp *.cxx *.hh *.hpp *.hxx *.inl *.ipp *.tpp *.cu *.cuh *.f *.f90 *.rs *.go "
    "*.java *.kt *.scala *.cs *.swift *.zig *.nim *.hs *.ml *.mli *.pas *.pyx *.pxd "
    "makefile gnumakefile *.mk cmakelists.txt *.cmake meson.build cargo.toml cargo.lock go.mod "
    "go.sum pom.xml *.gradle *.csproj setup.py build.sh"
)
_SCRIPT = _any_of("*.py *.sh *.bash *.bat *.cmd *.ps1 *.awk *.pl *.rb *.r *.jl *.js *.ts *.lua *.m")
_SECRET = _any_of(
    "*.lic *.ilm *.key *.pem *.p12 *.pfx *.ppk *.jks *.keystore *.env *.token *.xpr "
    "id_rsa* id_dsa* id_ecdsa* id_ed25519* *licen[cs]e* *credential* *secret* *password* "
    "token token.* key keys *api[_-]key* *apikey*"
)
_PRIVATE_KEY = re.compile(rb"-----BEGIN [A-Z ]*PRIVATE KEY")
# The first bytes of ELF, Windows and Mach-O programs, and of Java's classes.
_MACHINE_CODE = (b"\x7fELF", b"MZ\x90", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_SNIFFED_BYTES = 2**16


def is_source(path: Path) -> bool:
    """Whether a file is source code, or says how to build it."""
    return is_source_to_compile(path) or bool(_SCRIPT.match(path.name))


def is_source_to_compile(path: Path) -> bool:
    return bool(_SOURCE_TO_COMPILE.match(path.name))


def is_machine_code(path: Path) -> bool:
    """Whether a file is a compiled program or library."""
    return path.suffix == ".jar" or _start_of(path).startswith(_MACHINE_CODE)


def is_secret(path: Path) -> bool:
    """Whether a file looks like a licence or a key: by its name, its target's, or its content."""
    for way in (path, path.resolve()):
        if _SECRET.match(way.name) and not is_source(way):
            return True
    return bool(_PRIVATE_KEY.search(_start_of(path)))


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_SNIFFED_BYTES)


def is_document(path: Path) -> bool:
    """Whether a file is meant for people: a text, a picture or a log."""
    return bool(_DOCUMENT.match(path.name))


def is_installed(path: str) -> bool:
    """Whether an absolute path lies in the libraries of this Python."""
    return os.path.normcase(os.path.join(path, "")).startswith(_LIBRARIES)


def is_users_file(path: str, folder: Path, package: str = "") -> bool:
    """Whether an edit of a file could be an edit of a user's solver.

    Args:
        path: Absolute.
        folder: The config's. It is the user's wherever it lies.
        package: One that is the user's even if it is installed, or "".

    >>> paths = ("/usr/share/a", "/share/home/a", "/run/media/a")
    >>> [is_users_file(path, Path("/paper")) for path in paths]
    [False, True, True]
    """
    text = f"{Path(path).as_posix()}/"
    if package and re.search(rf"-packages/{package}[/.](?!.*__pycache__)", text):
        return True
    if is_installed(path) or path.startswith(_OUR_PACKAGES):
        return False
    inner = text.removeprefix(folder.as_posix().rstrip("/"))
    if inner != text and inner.startswith("/"):
        return not _INSTALLED.search(inner)
    return not (_INSTALLED.search(text) or _SYSTEM.match(text))


def paths_named_by(words: Iterable[str], folder: Path) -> set[Path]:
    """The paths that these words, or parts of them, would name. Most of them do not exist.

    >>> Path.cwd() / "k.json" in paths_named_by(["sh", "-c", "./a --rules=k.json"], Path.cwd())
    True
    """
    parts = set()
    for word in words:
        parts |= {word, word.partition("=")[2], *_WORD_BREAKS.split(word)}
        with suppress(ValueError):
            parts.update(shlex.split(word))
    paths = set()
    for part in parts:
        if re.search(r"[^\d.\-]", part) and "\0" not in part and "\n" not in part:
            paths.add(folder / os.path.expanduser(part))
            if program := _on_path(part, os.environ.get("PATH")):
                paths.add(Path(program))
    return {Path(os.path.abspath(path)) for path in paths}


@lru_cache(maxsize=1000)
def _on_path(word: str, search_path: str | None) -> str | None:
    return None if os.path.dirname(word) else shutil.which(word, path=search_path)


def files_matching(pattern: str, folder: Path) -> set[Path]:
    """The files that a pattern of `depends` states. A folder stands for the files below it."""
    found: set[Path] = set()
    for match in glob.glob(os.path.expanduser(pattern), root_dir=folder, recursive=True):
        path = Path(os.path.abspath(folder / match))
        if path.is_dir():
            found.update(files_below(path))
        elif path.name != RECORD_FILE and "__pycache__" not in path.parts:
            found.add(path)
    return found


def files_below(top: Path) -> Iterator[Path]:
    """All but hidden files, results and installed packages. Links to folders are followed."""
    folders = [top]
    visited = set()
    for folder in folders:
        try:
            status = os.stat(folder)
            entries = {entry.name: entry for entry in os.scandir(folder)}
        except OSError:
            continue
        is_foreign = RECORD_FILE in entries or not _ENVIRONMENT_MARKS.isdisjoint(entries)
        if (status.st_dev, status.st_ino) in visited or (is_foreign and folder != top):
            continue
        visited.add((status.st_dev, status.st_ino))
        for name in own_entries(folder, entries):
            with suppress(OSError):
                if entries[name].is_dir():
                    folders.append(folder / name)
                elif entries[name].is_file():
                    yield folder / name


def own_entries(folder: Path, names: Collection[str]) -> list[str]:
    """Those of a folder's entries that are not hidden, results, or installed packages."""
    others = (
        _INSTALLED_FOLDERS | _results_in(folder) if RECORD_FILE in names else _INSTALLED_FOLDERS
    )
    return [name for name in names if not name.startswith(".") and name not in others]


def _results_in(folder: Path) -> set[str]:
    """The entries that `rflcs run` has made in a folder that also holds the user's files."""
    listed: Iterable[str] = ()
    with suppress(OSError, ValueError):
        listed = json.loads((folder / _REPORT_LIST).read_bytes())
    return {RECORD_FILE, *(name.partition("/")[0] for name in listed)}


def is_config(path: Path) -> bool:
    """Whether a file is a config of experiments. A solver's own settings may be YAML too."""
    state = file_state(path) if path.name.endswith((".yaml", ".yml")) else None
    return state is not None and _has_keys_of_config(path, state)


@lru_cache(maxsize=1000)
def _has_keys_of_config(path: Path, _state: FileState) -> bool:
    with suppress(OSError):
        text = path.read_bytes().replace(b"\0", b"")  # it may be UTF-16
        return all(re.search(rb"\b%s[\"']?\s*:" % key, text) for key in (b"solvers", b"instances"))
    return False
