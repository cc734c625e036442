"""The laws that make one catalog safe under many APIs."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, ClassVar

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from core.facts import with_facts
from core.model import Option, Price, Product, Settings, Variant
from core.money import exponent
from core.normalizing import normalized
from dialects.kit.dialect import Dialect
from dialects.kit.payloads import jsontext
from dialects.kit.payloads.bodies import differences
from dialects.kit.registry import dialect_named, format_named
from gateway.laws.harness import Harness, as_core
from gateway.laws.strategies import VARIANT_FACTS, filled_products, products
from gateway.shops.rules import Rules
from gateway.shops.view import Viewer
from gateway.translation import translate
from gateway.translation.translator import Assumptions

seeded = settings(
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)

_OTHER_VALUES: dict[str, Any] = {
    **dict.fromkeys(("cost", "grams", "length", "width", "height"), Decimal(123456)),
    **dict.fromkeys(("sku", "mpn"), "another"),
    "barcode": "4711",
    "stock": 123456,
    "description": {"en": "another"},
    "metadata": {"another": "one"},
}
_IN_EUROS = Assumptions(currency="EUR")
_ONE_FACT: dict[str, dict[str, Any]] = {
    "amount": {"prices": (Price("EUR", Decimal("12.50")),)},
    "description.en": {"description": {"en": "another"}},
    **{fact: {fact: _OTHER_VALUES[fact]} for fact in ("stock", "cost", "grams", "sku", "barcode")},
}


class DialectLaws:
    dialect: ClassVar[str]

    @pytest.fixture
    def gateway(self, tmp_path: Any) -> Iterator[Harness]:
        harness = Harness(tmp_path, mount=[{"prefix": "/under-test", "dialect": self.dialect}])
        yield harness
        harness.close()

    @pytest.fixture
    def home(self, tmp_path: Any) -> Iterator[Harness]:
        """A second catalog, for which `gateway` is a shop."""
        harness = Harness(tmp_path, database=f"sqlite:///{tmp_path / 'home.db'}")
        yield harness
        harness.close()

    def test_read_back(self, gateway: Harness) -> None:
        """What is written through a dialect reads back through it."""
        dialect = dialect_named(self.dialect)

        @_for_all(gateway, products(most_options=3))
        def law(product: Product) -> None:
            assume(all(exponent(variant.price.currency) <= 2 for variant in product.variants))
            created = translate(as_core(product), source="core", target=self.dialect, mode="create")
            assume(not any(loss.kind == "refused" for loss in created.losses))
            client, body = dialect.client, jsontext.parse(created.data)
            [sent], apart = dialect.unwrap(body).records, []
            if client.most_inline_variants == 0:
                apart = sent.pop(dialect.names.name_for("variants"), [])
            reply = gateway.record(
                self.dialect, "POST", client.products_path, jsontext.encode_numbers(body)
            )
            path = client.path(client.product_path, dialect, saved := gateway.products()[0])
            assert gateway.record(self.dialect, "GET", path + client.as_stored) == reply
            _assert_holds(reply, sent)
            for variant in apart:
                path = client.path(client.variants_path, dialect, saved)
                _assert_holds(
                    gateway.record(self.dialect, "POST", path, _body(dialect, variant, False)),
                    variant,
                )

    def test_no_op(self, gateway: Harness) -> None:
        """Writing back what was read changes nothing, not even a timestamp."""
        dialect = dialect_named(self.dialect)
        client = dialect.client

        @_for_all(gateway, products())
        def law(product: Product) -> None:
            saved = gateway.save(product)
            path = client.path(client.product_path, dialect, saved)
            record = gateway.record(self.dialect, "GET", path)
            body = _body(dialect, record, True)
            if not gateway.request(self.dialect, client.update_method, path, body).is_success:
                own = _without_nested_records(record)
                gateway.record(self.dialect, client.update_method, path, _body(dialect, own, True))
            for variant in saved.variants if dialect.shows_variant(saved) else ():
                path = client.path(client.variant_path, dialect, saved, variant)
                record = gateway.record(self.dialect, "GET", path)
                gateway.record(
                    self.dialect, client.update_method, path, _body(dialect, record, False)
                )
            assert gateway.products() == [saved]

    def test_isolation(self, gateway: Harness) -> None:
        """A write leaves alone what the dialect cannot express, and what it did not name."""
        dialect = dialect_named(self.dialect)
        client, scope = dialect.client, dialect.scope(Settings())

        @_for_all(gateway, st.tuples(products(), st.fixed_dictionaries(VARIANT_FACTS)))
        def law(case: tuple[Product, dict[str, Any]]) -> None:
            assume(case[0].options)
            saved = gateway.save(case[0])
            old = saved.variants[0]

            def view(variant: Variant) -> Any:
                return dialect.mapping.show_variant(saved.with_variants([variant]), variant, scope)

            wanted = replace(old, **case[1] | {"inherits_price": False, "sku": "changed"})
            changes = differences(view(old), view(wanted))
            assume(changes)
            path = client.path(client.variant_path, dialect, saved, old)
            record = _updated(gateway.record(self.dialect, "GET", path), changes)
            response = gateway.request(
                self.dialect, client.update_method, path, _body(dialect, record, False)
            )
            assert response.status_code < 500
            assume(response.is_success)

            [after] = gateway.products()
            new = after.by_id[old.id]
            others = {"active": not old.active, "backorder": not old.backorder} | _OTHER_VALUES
            tracked = replace(old, stock=1, prices=(Price("BRL", Decimal(1)),))
            for fact, other in others.items():
                if view(replace(tracked, **{fact: other})) == view(tracked):
                    assert getattr(new, fact) == getattr(old, fact), fact
            if not dialect.lists_prices:
                assert new.prices[1:] == old.prices[1:]
                assert new.price.tax_rate == old.price.tax_rate
            assert (new.values, new.image, new.created_at) == (
                old.values,
                old.image,
                old.created_at,
            )
            assert new.slots.get("elsewhere") == old.slots.get("elsewhere")
            assert after.variants[1:] == saved.variants[1:]
            if new.inherits_price and saved.base_price is None:
                after = replace(after, base_price=None)
            assert replace(after, variants=saved.variants, updated_at=saved.updated_at) == saved

    def test_honest_loss(self) -> None:
        """Whatever does not survive a translation is in its loss report."""

        @seeded
        @given(products())
        def law(product: Product) -> None:
            product = normalized(product, Settings())
            there = translate(as_core(product), source="core", target=self.dialect)
            core = format_named("core")
            returned = translate(there.data, source=self.dialect, target="core").data
            [back] = core.read(returned, core.scope(Settings())).products
            reported = {loss.field for loss in there.losses}
            for fact in ("brand", "category", "tags", "metadata"):
                assert (
                    not getattr(product, fact)
                    or getattr(product, fact) == getattr(back, fact)
                    or fact in reported
                ), fact
            assert _words(product.name) <= _words(back.name) or "name" in reported
            later = [
                (p.currency, p.amount) for v in product.variants for p in v.prices[1:] if p.amount
            ]
            kept = [(price.currency, price.amount) for v in back.variants for price in v.prices]
            assert all(price in kept for price in later) or "prices" in reported
            for fact, values in _variant_facts(product).items():
                survivors = _variant_facts(back)[fact]
                assert all(value in survivors for value in values if value) or fact in reported, (
                    fact
                )

        law()

    def test_no_harm(self, gateway: Harness, home: Harness) -> None:
        """Push a catalog that knows one fact to a shop that has them all: only that one differs."""
        dialect = dialect_named(self.dialect)
        shop = gateway.shop(self.dialect, _IN_EUROS)

        def shown(product: Product) -> Any:
            # Setting a fact may make a record beside the variant, whose id is then among its refs.
            variants = tuple(replace(v, updated_at=None, refs={}) for v in product.variants)
            return replace(product, variants=variants, updated_at=None)

        @_for_all(gateway, st.tuples(filled_products(dialect), st.sampled_from(list(_ONE_FACT))))
        def law(case: tuple[Product, str]) -> None:
            theirs, fact = gateway.save(case[0]), case[1]
            target = theirs.variants[1]
            own = Product(
                id=900,
                name={"en": theirs.name["en"]},
                handle=theirs.handle,
                options=(Option(),),
                variants=(Variant(901, ({"en": target.values[0]["en"]},), 0, **_ONE_FACT[fact]),),
            )
            home.reset()
            home.save(own)
            report = home.push(shop)
            assert not report.error, report.error
            assert not report.waiting, report.waiting

            wanted = theirs.with_variants([with_facts(target, own.variants[0], [fact])])
            view = Viewer(shop, "", Rules()).view(own)
            arrives = fact in view.known(view.shown.variants[0])
            assert shown(gateway.products()[0]) == shown(wanted if arrives else theirs)

    def test_records_beside_products(self, gateway: Harness) -> None:
        """They read back, survive a backup, leave products alone, and go with a reset."""
        dialect = dialect_named(self.dialect)
        for resource in dialect.api.resources:
            gateway.reset()
            saved = gateway.save(Product(name={"en": "Scarf"}, variants=(Variant(),)))
            ids = {"product": saved.id}
            if outer := resource.within:
                ids[outer.noun] = gateway.record(self.dialect, "POST", outer.path, outer.example)[
                    "id"
                ]
            path = (resource.contract_path or resource.path).format(**ids)

            def listed(path: str = path) -> Any:
                return gateway.request(self.dialect, "GET", path).json()

            empty, created = listed(), gateway.request(self.dialect, "POST", path, resource.example)
            assert created.status_code == 201, created.text
            _assert_holds(body := created.json(), resource.example)
            number = (body.get(resource.noun) or body)["id"]
            own = path.removesuffix(".json").rstrip("/") + f"/{number}"
            own += resource.item_path.rpartition("}")[2]
            assert gateway.request(self.dialect, "GET", own).json() == body

            revision = gateway.revision()
            assert gateway.request(self.dialect, "PUT", own, body).json() == body
            assert gateway.revision() == revision, resource
            assert gateway.variants() == list(saved.variants)

            filled, backup = listed(), gateway.backup()
            gateway.reset()
            gateway.restore(backup)
            assert listed() == (filled if resource.is_backed_up else empty), resource


def _for_all(
    gateway: Harness, cases: st.SearchStrategy[Any]
) -> Callable[[Callable[[Any], None]], None]:
    """Runs the decorated law at once, on an empty catalog for each case."""

    def run(law: Callable[[Any], None]) -> None:
        @seeded
        @given(cases)
        def each(case: Any) -> None:
            gateway.reset()
            law(case)

        each()

    return run


def _body(dialect: Dialect, record: dict[str, Any], whole: bool) -> bytes:
    return jsontext.encode_numbers(dialect.request(record, whole))


def _without_nested_records(record: dict[str, Any]) -> dict[str, Any]:
    """Some platforms refuse an update that so much as names a product's lists."""
    return {key: value for key, value in record.items() if not isinstance(value, list)}


def _updated(record: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    nested = {
        k: record[k] | v
        for k, v in changes.items()
        if isinstance(v, dict) and isinstance(record.get(k), dict)
    }
    return record | changes | nested


def _assert_holds(reply: Any, sent: Any, at: str = "") -> None:
    if isinstance(sent, dict):
        for key, value in sent.items():
            if key != "id" and not key.endswith("Id") and not _is_keyed_by_ids(value):
                _assert_holds(reply[key], value, f"{at}.{key}")
    elif isinstance(sent, list):
        assert len(reply) == len(sent), at
        for index, value in enumerate(sent):
            _assert_holds(reply[index], value, f"{at}[{index}]")
    else:
        assert reply == sent, at


def _is_keyed_by_ids(value: Any) -> bool:
    return isinstance(value, dict) and any(len(key) == 36 for key in value)


def _words(text: dict[str, str] | None) -> set[str]:
    return set((text or {}).values())


def _variant_facts(product: Product) -> dict[str, list[Any]]:
    plain = [fact for fact in VARIANT_FACTS if fact not in ("prices", "description", "active")]
    variants = product.variants
    facts = {fact: [getattr(variant, fact) for variant in variants] for fact in plain}
    for fact in ("amount", "compare_at", "tax_rate"):
        facts[fact] = [getattr(variant.price, fact) for variant in variants]
    facts["active"] = [f"active: {variant.active}" for variant in variants]
    facts["values"] = [words for v in variants for value in v.values for words in value.values()]
    facts["description"] = [words for variant in variants for words in _words(variant.description)]
    return facts
