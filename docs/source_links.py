"""A hook of MkDocs. A link that leaves `docs/`, as to an example, works in the repository; the site gets a copy."""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"(?<=\]\()\.\./[\w./-]+(?=\))")


def outside(page: str, link: str) -> str | None:
    """The path in the repository that a link leads to, if it is not in `docs/`."""
    path = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page), link))
    return None if path.startswith("docs/") else path


def copy_of(path: str) -> str:
    """With this suffix a browser shows the file, and does not offer to save it."""
    return f"source/{path}.txt"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = files.documentation_pages()
    paths = {outside(page.src_uri, link) for page in pages for link in LINK.findall(page.content_string)}
    for path in sorted(filter(None, paths)):
        files.append(File.generated(config, copy_of(path), content=(ROOT / path).read_bytes()))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    def redirected(link: re.Match[str]) -> str:
        path = outside(page.file.src_uri, link[0])
        return posixpath.relpath(copy_of(path), posixpath.dirname(page.file.src_uri) or ".") if path else link[0]

    return LINK.sub(redirected, markdown)
