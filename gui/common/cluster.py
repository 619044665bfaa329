"""Where studies run: on this computer, or on a Dask cluster. The setting is shared by all windows, and remembered."""

from PySide6.QtCore import QObject, Signal

from gui.common.preferences import settings


class _Cluster(QObject):
    changed = Signal()

    @property
    def address(self) -> str:
        """The scheduler that was last used, whether it is in use now or not."""
        return str(settings().value("cluster/address", ""))

    @property
    def workers(self) -> str | None:
        """What a study is given: the scheduler's address, or None for this computer's cores."""
        return (self.address or None) if settings().value("cluster/used", False, bool) else None

    def use(self, address: str | None) -> None:
        settings().setValue("cluster/used", address is not None)
        if address is not None:
            settings().setValue("cluster/address", address)
        self.changed.emit()


cluster = _Cluster()
