"""The format `zip`: an archive of several files, each in one of the other formats."""

import io
import os
import zipfile
from collections.abc import Callable, Container, Sequence
from pathlib import Path, PurePath, PurePosixPath

from wedge_core import InvalidInputError

from ._archives import Zip
from ._reading import Content, Reading
from ._several import File
from ._words import quote

ZIP = "zip"


def zip_files(paths: Sequence[Path], format: str | None = None) -> bytes:
    """Several files in the format `zip`. One whose name does not tell the given format gains that ending."""
    whole = [Path(os.path.normpath(path.absolute())) for path in paths]
    if len(set(whole)) < len(whole):
        raise InvalidInputError(f"The file {quote(max(whole, key=whole.count).name)} is given twice. Give each once.")
    folder, file = os.path.commonpath([path.parent for path in whole]), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path in whole:
            ending = f".{format}" if format and path.suffix != f".{format}" else ""
            archive.writestr(path.relative_to(folder).as_posix() + ending, path.read_bytes())
    return file.getvalue()


def unzip(
    content: Content, format_of: Callable[[PurePath], str], endings: Container[str], reading: Reading
) -> list[File]:
    """The members of an archive. Their labels keep the folders, and then the endings, if only those differ."""
    with Zip(content, ZIP, reading) as archive:
        # macOS adds hidden files to what it packs.
        names = [name for name in archive.names if not name.endswith("/") and PurePosixPath(name).name[:1] != "."]
        contents = list(map(archive.read, names))
    paths = list(map(PurePosixPath, names))
    formats = list(map(format_of, paths))
    if not names or ZIP in formats:
        raise InvalidInputError("A zip archive must hold tables or arrays, and no further archives.")
    stems = [_without(endings, path) for path in paths]
    choices = [stem.name for stem in stems], list(map(str, stems)), names
    labels = next(own for own in choices if len(set(own)) == len(own))
    return list(map(File, names, labels, formats, contents))


def _without(endings: Container[str], path: PurePosixPath) -> PurePosixPath:
    while path.suffix.lower().removeprefix(".") in endings:
        path = path.with_suffix("")
    return path
