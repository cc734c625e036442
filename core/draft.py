"""A snapshot with the changes of a plan on top. It does no I/O until it is written."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property, wraps
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from msgspec.structs import replace

from core import saving
from core.errors import Duplicate
from core.model import Product, RecordKind, now
from core.snapshot import Snapshot
from core.storage import rows
from core.transaction import Transaction

P = ParamSpec("P")
T = TypeVar("T")

_VARIANTS_IN_A_FLUSH = 2_000


class _Lookup(NamedTuple):
    ask: Callable[..., Any]
    arguments: tuple[Any, ...]
    answer: Any


class _Decision(NamedTuple):
    arguments: tuple[Any, ...]
    lookups: list[_Lookup]
    result: Any


class _Version(NamedTuple):
    product: Product
    keeps_times: bool
    source: str | None


Decisions = dict[Hashable, _Decision]
"""What earlier drafts of the same plan have decided, and on what grounds."""


def _lookup(ask: Callable[Concatenate["Draft", P], T]) -> Callable[Concatenate["Draft", P], T]:
    """Marks a question whose answer a decision may rest on."""

    @wraps(ask)
    def noted(draft: "Draft", /, *arguments: P.args, **named: P.kwargs) -> T:
        answer = ask(draft, *arguments, **named)
        if draft.lookups is not None:
            draft.lookups.append(_Lookup(ask, arguments, answer))
        return answer

    return noted


class Draft:
    """Lookups see what has been saved so far. `products` has all that it holds, by id."""

    def __init__(self, snapshot: Snapshot, decisions: Decisions | None = None) -> None:
        self.snapshot, self.settings, self.last_id = snapshot, snapshot.settings, snapshot.last_id
        self.products = dict(snapshot.products)
        self.lookups: list[_Lookup] | None = None
        self._decisions = {} if decisions is None else decisions
        self.source: str | None = None
        """Who is writing, for the change log, where one plan has several."""
        self._saved: set[int] = set()
        self._versions: list[_Version] = []
        self._used_ids = {kind: set(ids) for kind, ids in snapshot.used_ids.items()}
        self._owners: dict[int, int] = {}
        self._holders: defaultdict[str, dict[str, int]] = defaultdict(dict)
        self._translated: dict[str, int] = {}
        self._last_suffixes: dict[tuple[str, bool], int] = {}
        for number, (own, *others) in snapshot.handles.items():
            self._holders[rows.HANDLE][own] = number
            self._translated.update(dict.fromkeys(others, number))
        for product in self.products.values():
            self._index(product)

    def decide(self, key: Hashable, work: Callable[..., T], *arguments: Any) -> T:
        """`work(*arguments)`, which may look things up here but must change nothing.

        An earlier draft's result is used again if every one of its lookups gives the same answer.
        """
        known = self._decisions.get(key)
        if not (known and known.arguments == arguments and self._still_hold(known.lookups)):
            lookups = self.lookups = []
            try:
                known = self._decisions[key] = _Decision(arguments, lookups, work(*arguments))
            finally:
                self.lookups = None
        result: T = known.result
        return result

    def _still_hold(self, lookups: Sequence[_Lookup]) -> bool:
        return all(ask(self, *arguments) == answer for ask, arguments, answer in lookups)

    @_lookup
    def product(self, product_id: int) -> Product | None:
        return self.products.get(product_id)

    @_lookup
    def product_of(self, variant_id: int) -> Product | None:
        return self.products.get(self._owners.get(variant_id, 0))

    @_lookup
    def product_by_handle(self, handle: str) -> Product | None:
        """In any language, but a product's main handle counts first."""
        holder = self._holders[rows.HANDLE].get(rows.term(handle)) or self._translated.get(handle)
        return self.products.get(holder or 0)

    @_lookup
    def product_by_ref(self, kind: str, namespace: str, name: str) -> Product | None:
        holder = self._holders[rows.ref_space(kind, namespace)].get(rows.term(name))
        return self.products.get(holder or 0)

    @_lookup
    def sku_holders(self, sku: str) -> list[int]:
        """The product of each variant that had this SKU before the plan."""
        return self._skus.get(sku, [])

    @_lookup
    def unsaved_namesake(self, stem: str) -> Product | None:
        """The first of the products at stem, stem-2, stem-3, ... that the plan has not saved."""
        handle = self._first_handle(stem, skips_unsaved=False)
        return self.products.get(self._holders[rows.HANDLE].get(rows.term(handle), 0))

    @_lookup
    def free_handle(self, wanted: str) -> str:
        return self._first_handle(wanted, skips_unsaved=True)

    @_lookup
    def is_saved(self, product_id: int) -> bool:
        return product_id in self._saved

    @_lookup
    def was_empty(self) -> bool:
        return self.snapshot.is_empty

    @_lookup
    def currency(self) -> str | None:
        """That of all the catalog's prices, if there is just one and it was stated."""
        return self.snapshot.currency

    @_lookup
    def taken_ids(self, kind: RecordKind, wanted: Sequence[int]) -> list[int]:
        """Those that are or were in use, or that are too large to be kept."""
        held, used = self._owners if kind == "variant" else self.products, self._used_ids[kind]
        return [
            each for each in wanted if each in held or each in used or each > saving.MAX_CLAIMED_ID
        ]

    @_lookup
    def taken_refs(self, kind: str, refs: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
        holders = self._holders
        return [ref for ref in refs if rows.term(ref[1]) in holders[rows.ref_space(kind, ref[0])]]

    def reserve_ids(self, ids: Iterable[int]) -> None:
        """None of these will be given to another record."""
        self.last_id = max(self.last_id, saving.highest_claim(ids))

    def retire(self, kind: str, ids: Iterable[int]) -> None:
        self._used_ids.setdefault(kind, set()).update(ids)

    def save(self, product: Product, keeps_times: bool = False) -> Product:
        """Gives a product that is `saving.checked` its ids and handle. Raises for a name in use."""
        before = self.products.get(product.id)
        if product is not before:
            if not product.handle:
                stem = saving.handle_for(product, self.settings.language)
                product = replace(product, handle=self.free_handle(stem))
            if not rows.has_same_terms(product, before):
                self._check_terms(product)
            product, self.last_id = saving.numbered(product, before, self.last_id)
            if before:
                self._unindex(before)
            self.products[product.id] = product
            self._index(product)
            self._versions.append(_Version(product, keeps_times, self.source))
        self._saved.add(product.id)
        return product

    @property
    def has_changes(self) -> bool:
        return any(
            each.product != self.snapshot.products.get(each.product.id) for each in self._versions
        )

    async def write(self, catalog: Transaction) -> None:
        """The catalog must be as in the snapshot. Each source's changes are logged as its own."""
        catalog.skip_ids(self.last_id)
        last = {(each.product.id, each.source): each for each in self._versions}
        moment, waiting, stored = now(), 0, dict(self.snapshot.products)
        for product, keeps_times, source in last.values():
            before, catalog.source = stored.get(product.id), source or catalog.source
            if before and before is not self.snapshot.products.get(product.id):
                product = saving.with_times_of(before, product)
            if product != before:
                product = product if keeps_times else saving.stamped(product, before, moment)
                saved = await catalog.put(product, before)
                stored |= {saved.id: saved} if source else {}
                if (waiting := waiting + len(product.variants)) >= _VARIANTS_IN_A_FLUSH:
                    await catalog.flush()
                    waiting = 0

    @cached_property
    def _skus(self) -> dict[str | None, list[int]]:
        holders = defaultdict(list)
        for product in self.snapshot.products.values():
            for variant in product.variants:
                holders[variant.sku].append(product.id)
        return holders

    def _first_handle(self, stem: str, skips_unsaved: bool) -> str:
        """Goes on where it stopped, or many products of one name would each try all numbers."""
        holders = self._holders[rows.HANDLE]
        candidates = saving.numbered_handles(
            stem, self._last_suffixes.get((stem, skips_unsaved), 1)
        )
        number, handle = next(
            (number, handle)
            for number, handle in candidates
            if (holder := holders.get(rows.term(handle))) is None
            or not (skips_unsaved or holder in self._saved)
        )
        if number > 1:
            self._last_suffixes[stem, skips_unsaved] = number
        return handle

    def _check_terms(self, product: Product) -> None:
        seen = set()
        for space, text in rows.unique_terms(product):
            holder = self._holders[space].get(rows.term(text), product.id)
            if holder != product.id or (space, text) in seen:
                raise Duplicate(rows.field_of(space), detail=f"{text!r} is already in use")
            seen.add((space, text))

    def _index(self, product: Product) -> None:
        self._owners.update([(variant.id, product.id) for variant in product.variants])
        for space, text in rows.unique_terms(product):
            self._holders[space][rows.term(text)] = product.id
        self._translated.update(dict.fromkeys(product.handles[1:], product.id))

    def _unindex(self, product: Product) -> None:
        for space, text in rows.unique_terms(product):
            del self._holders[space][rows.term(text)]
        for handle in product.handles[1:]:
            self._translated.pop(handle, None)
