"""Writing a file whole or not at all."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from .._models.checks import InputError


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write ``text`` as UTF-8. If that fails, whatever was at ``path`` stays as it was."""
    target = Path(os.path.realpath(path))
    # Beside the target: on Windows, a file keeps the permissions of the folder it was made in.
    draft = target.with_name(f".laserlife-{os.urandom(8).hex()}")
    try:
        draft.touch(exist_ok=False)
        if target.exists():
            target.open("ab").close()  # a rename would ignore the file being read-only
            shutil.copymode(target, draft)
        draft.write_bytes(text.encode("utf-8", "backslashreplace"))
        draft.replace(target)
    except OSError as error:
        message = f"Cannot write {path}: {error.strerror}. Choose another place."
        raise InputError(message, code="cannot_write") from None
    finally:
        with suppress(OSError):
            draft.unlink()
