"""Which sheet of a workbook, or which layer of a GIS file, is the one to read."""

from collections.abc import Sequence

from loclab import Companion, DataSettings, InputError, Source, unknown
from loclab_formats.cells.questions import question, setting
from loclab_formats.cells.vocabulary import SITES, words

_CALLED = {"sites": SITES - {"to"}, "vertices": {"vertices", "nodes"}}


def candidates(
    source: Source, kind: str, names: Sequence[str], settings: DataSettings, use: Companion | None
) -> list[str]:
    """The part that is named or is called after its use, or else those that serve no other."""
    folded = {name.strip().casefold(): name for name in names}
    if given := settings.sheet or settings.layer:
        if given.strip().casefold() not in folded:
            raise source.error(str(unknown(kind, given, names)))
        return [folded[given.strip().casefold()]]
    if use and use.setting in folded:
        return [folded[use.setting]]
    free = [name for name in names if not use or name not in use.taken]
    if use and (called := [name for name in free if _is_called(name, use.setting)]):
        return called
    others = companions_in(source, settings) - {use.setting if use else ""}
    named = {**settings.sheets, **settings.layers}
    spoken_for = {named[other].strip().casefold() for other in others if other in named}
    left = [
        name
        for name in free
        if name.strip().casefold() not in spoken_for
        and not any(_is_called(name, other) for other in others if other not in named)
    ]
    return left or free or list(names)


def companions_in(source: Source, settings: DataSettings) -> set[str]:
    """The settings, such as `sites`, that name this very file."""
    files = settings.files().items()
    return {name for name, path in files if path.resolve() == source.path.resolve()}


def key_for(kind: str, use: Companion | None) -> str:
    return f"data.{kind}s.{use.setting}" if use else f"data.{kind}"


def which(source: Source, kind: str, names: Sequence[str], use: Companion | None) -> InputError:
    wanted = f"holds the {use.setting}" if use else "is to be read"
    answers = {setting(key_for(kind, use), name): "" for name in names[:20]}
    return question(source, f"cannot tell which {kind} {wanted}", answers)


def _is_called(name: str, use: str) -> bool:
    return not {*_CALLED.get(use, {use})}.isdisjoint(words(name))
