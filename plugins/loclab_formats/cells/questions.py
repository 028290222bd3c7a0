"""Putting a doubt to the user, with the settings for each answer ready to paste."""

import shlex
from collections.abc import Mapping

from loclab import InputError, Source


def setting(key: str, value: object) -> str:
    """The setting as a shell takes it."""
    return f"{key}={shlex.quote(str(value))}"


def question(
    source: Source, doubt: str, answers: Mapping[str, str], line: int | None = None
) -> InputError:
    """An error for the caller to raise. `answers` says when each setting is the right one."""
    width = max(map(len, answers))
    choices = "".join(f"\n  {given:<{width}}  {meaning}" for given, meaning in answers.items())
    return source.error(f"{doubt}. Add one of:{choices}".rstrip(), line)
