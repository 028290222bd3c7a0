"""loclab's own JSON."""

from loclab import Dataset, DataSettings, Reader, Source, native_dataset


class NativeJson(Reader):
    """loclab's own JSON."""

    name = "json"

    def recognises(self, source: Source) -> bool:
        return source.suffix == ".json" or source.text.lstrip().startswith("{")

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        return native_dataset(source.json, source)
