"""Names between files' contents, which are Unicode, and a system whose locale may be ASCII."""

import os
import re


def as_file_name(text: str) -> str:
    """Spelled in UTF-8 where the locale lacks a character, which finds the file that other locales find."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode("utf-8", "replace"))
    return text


def as_text(name: str) -> str:
    """A file name or an argument, with the bytes that the locale could not read taken as UTF-8."""
    return re.sub("[\udc80-\udcff]+", lambda run: os.fsencode(run[0]).decode("utf-8", "replace"), name)
