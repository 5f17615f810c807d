"""Files that appear whole or not at all, under names that stay inside their folder."""

import hashlib
import os
import secrets
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from tollnet.model.errors import InputError
from tollnet.model.units import describe

_LONGEST_NAME = 255
_DEVICES = {"con", "prn", "aux", "nul", *(f"{port}{n}" for port in ("com", "lpt") for n in range(10))}


def is_stream(path: Path) -> bool:
    """A pipe, a device, or an open file such as /dev/stdout, also when that is redirected to a file."""
    opened = str(path) in ("/dev/stdout", "/dev/stderr") or path.parent == Path("/dev/fd")
    return opened or (os.path.exists(path) and not os.path.isfile(path))


def write_named(path: Path, content: str) -> None:
    """`write_whole` for a file that the user named, which stays a symbolic link if it is one."""
    linked = os.path.islink(path) and not is_stream(path)
    write_whole(Path(os.path.realpath(path)) if linked else path, content)


def write_whole(path: Path, content: str | bytes, *, durable: bool = False, mode: int = 0o666) -> None:
    """Write beside the file and rename. With `durable`, it has reached the disk on return."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    content = content.encode() if isinstance(content, str) else content
    try:
        if is_stream(path):  # it must not be replaced
            with open(path, "ab") as file:
                file.write(content)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                file.write(content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        if durable and os.name == "posix":
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
    except OSError as error:
        require_folder(path.parent)  # it names the cause better
        raise InputError(path, f"cannot write: {error.strerror}") from None


def require_folder(folder: str | Path | None) -> None:
    """Refuse, before the work starts, a folder that cannot be made or written. None asks for no folder."""
    if folder is None:
        return
    if not isinstance(folder, str | os.PathLike):
        raise InputError("out", f"expected a folder, found {describe(folder)}")
    if folder == "":  # as from an unset variable; Path would make it the current folder
        raise InputError("--out", "the name is empty; the current folder is '.'")
    path = Path(folder)
    nearest = next(above for above in (path, *path.absolute().parents) if os.path.lexists(above))
    if any(len(os.fsencode(part)) > _LONGEST_NAME for part in path.parts):
        raise InputError(path, f"cannot write: a name is over {_LONGEST_NAME} bytes long")
    if not os.path.isdir(nearest):
        raise InputError(path, "cannot write: " + ("it" if nearest == path else str(nearest)) + " is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(path, "cannot write: permission denied")


def safe_name(text: str) -> str:
    """A name for a file, a topic level or a user. Letters, digits, `-`, `_` and inner dots stay as they are."""
    name = quote(text, safe="").replace("~", "%7E")
    if name[:1] in (".", "-") or name.split(".")[0].lower() in _DEVICES:
        name = f"%{ord(name[0]):02X}{name[1:]}"
    return name if len(name) <= 100 else f"{name[:80]}~{_digest(text)}"


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A `safe_name` for each, distinct also on a file system that ignores letter case."""
    safe = {name: safe_name(name) for name in names}
    uses = Counter(stem.lower() for stem in safe.values())
    return {name: stem if uses[stem.lower()] == 1 else f"{stem}~{_digest(name)[:6]}" for name, stem in safe.items()}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
