"""A file that is to be imported."""

from core.model import Settings
from core.transaction import Transaction
from gateway.config import check_settings
from gateway.transfer.importing import Imported, Importer
from gateway.translation.inputs import Input
from gateway.translation.translator import Assumptions


class ReadFile:
    """Read whole, before any lock is taken. `catalog` has the settings of the one it goes into."""

    def __init__(self, given: Input, assumed: Assumptions, catalog: Settings) -> None:
        check_settings(assumed.settings(catalog))
        self.format, self._scope = given.format, assumed.reading(given.format, catalog)
        self._documents = list(given.documents(self._scope))
        self.products = [each for document in self._documents for each in document.products]

    async def into(self, catalog: Transaction, with_entries: bool = False) -> Imported:
        return await Importer(catalog, self.format, self._scope).run(self._documents, with_entries)
