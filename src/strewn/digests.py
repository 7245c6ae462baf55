"""Digests of the package's own source, so that neither cached results nor kernels go stale."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^[ \t]*from (strewn[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _file_of(module: str) -> Path:
    return _ROOT.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _is_module(name: str) -> bool:
    return _file_of(name).is_file()


@cache
def _content(file: Path) -> bytes:
    return file.read_bytes()


@cache
def _templates(folder: Path) -> set[Path]:
    return {path for path in folder.glob("templates/**/*") if path.is_file()}


@cache
def _imports(module: str) -> frozenset[str]:
    """The package's modules that `module` imports anywhere, function bodies included."""
    found = set()
    for parent, names in _IMPORT.findall(_content(_file_of(module)).decode()):
        found.add(parent)
        if not _is_module(parent):  # A package, whose modules are imported by name.
            found |= {f"{parent}.{name}" for name in re.findall(r"\w+", names)}
    return frozenset(filter(_is_module, found))


@cache
def source_digest(module: str) -> str:
    """Digest of a module, all that it imports from the package, and their `templates` folders."""
    reached, queue = {module}, [module]
    while queue:
        new = _imports(queue.pop()) - reached
        reached |= new
        queue += new
    files = {_file_of(name) for name in reached}
    for folder in {file.parent for file in files}:
        files |= _templates(folder)
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(_content(file))
    return digest.hexdigest()[:16]
