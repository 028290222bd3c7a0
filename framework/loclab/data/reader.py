"""The interface of a file format, and the `data.*` settings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from loclab.core.params import Params, param
from loclab.data.dataset import Dataset
from loclab.data.source import Source


@dataclass(frozen=True)
class DataSettings(Params):
    """How to read a file, where that cannot be seen from it."""

    format: str | None = param(None, "the reader to use; by default it is recognised")


class Reader(ABC):
    """A file format."""

    name: ClassVar[str]

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Whether the file is meant to be in this format, even if it is malformed."""

    @abstractmethod
    def read(self, source: Source, settings: DataSettings) -> Dataset:
        """The file's content. Raises `source.error(...)` for a malformed one."""
