"""A hook for MkDocs, which gives the site the layout of the project.

The manual links to the README and to the committed reports, which lie outside docs/. With the
same layout, each link works both on the site and on a git host.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).parent.parent
_PAGES = ("*.md", "docs/*.md", "docs/*.css", "LICENSE", "CITATION.cff")
_REPORTS = ("thesis", "benchmark", "filled", "reversals", "integrality-gap", "expected-length")


class _ReportFile(File):
    """A file of a report. It is copied as it is, since a report has its own pages in HTML."""

    def is_documentation_page(self) -> bool:
        return False


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Replace the files of docs/ by those of the project. The theme's own files stay."""
    chosen = [file for file in files if file.src_dir != config.docs_dir]
    for pattern in _PAGES:
        for path in _ROOT.glob(pattern):
            chosen.append(_file(File, path, config))
    for report in _REPORTS:
        for path in (_ROOT / "results" / report).rglob("*.*"):
            is_for_readers = path.name != "runs.jsonl" and not path.name.startswith(".")
            if is_for_readers:
                chosen.append(_file(_ReportFile, path, config))
    return Files(chosen)


def _file(kind: type[File], path: Path, config: MkDocsConfig) -> File:
    name = path.relative_to(_ROOT).as_posix()
    return kind(name, str(_ROOT), config.site_dir, config.use_directory_urls)


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point the links into a report at its pages in HTML."""
    markdown = re.sub(r"(results/[\w-]+)/README\.md\)", r"\1/index.html)", markdown)
    return re.sub(r"(results/[\w-]+/pages/[\w.-]+)\.md\)", r"\1.html)", markdown)
