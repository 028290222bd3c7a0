"""File readers."""

from loclab import hookimpl
from loclab_formats.native import NativeJson


@hookimpl
def register_readers() -> list[type]:
    return [NativeJson]
