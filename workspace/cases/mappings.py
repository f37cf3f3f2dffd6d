"""Channel settings saved for a device, to be applied to its next file."""

import hashlib
import logging
from pathlib import Path

import msgspec

from workspace.cases.case import FORMAT, DeviceMapping
from workspace.disk.atomic import remove, write_atomic

log = logging.getLogger(__name__)


class _Stored(msgspec.Struct):
    format: int
    mapping: DeviceMapping


class Mappings:
    """One file each. Saving for the same suffix and channels replaces the older mapping."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def all(self) -> list[DeviceMapping]:
        mappings = []
        for path in self._folder.glob("*.json"):
            try:
                mappings.append(msgspec.json.decode(path.read_bytes(), type=_Stored).mapping)
            except (OSError, msgspec.MsgspecError):
                log.warning("The device mapping %s is damaged, and is passed over.", path.name)
        return sorted(mappings, key=lambda mapping: mapping.name)

    def damaged(self) -> list[str]:
        sound = {self._path(self.key(mapping)) for mapping in self.all()}
        return sorted(path.name for path in self._folder.glob("*.json") if path not in sound)

    def save(self, mapping: DeviceMapping) -> None:
        self._folder.mkdir(exist_ok=True)
        write_atomic(self._path(self.key(mapping)), msgspec.json.encode(_Stored(FORMAT, mapping)))

    def forget(self, key: str) -> None:
        if key in map(self.key, self.all()):
            remove(self._path(key))

    @staticmethod
    def key(mapping: DeviceMapping) -> str:
        return hashlib.sha256(repr((mapping.suffix, mapping.channels)).encode()).hexdigest()[:16]

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.json"
