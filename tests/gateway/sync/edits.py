"""Random edits in a catalog and its shops, with an oracle of what sync must make of them.

It knows nothing of sync's insides: it runs the commands, and looks at each side's own records.
"""

import json
import random
from collections import defaultdict
from decimal import Decimal

import httpx
from msgspec.structs import replace

from core.model import Option, Price, Product, Variant
from dialects.kit.registry import dialect_named
from gateway.laws.harness import KEY, Harness

HOLDS = {
    "catalog": {"sku", "stock", "active", "options"},
    "tiendanube": {"sku", "stock", "active", "options"},
    "spiffy": {"sku", "stock", "options"},
    "pretix": {"stock", "active"},
    "webround": {"sku", "stock", "options"},
    "selectwin": {"sku", "active"},
    "woocommerce": {"sku", "stock", "active", "options"},
}
"""Besides names, values and prices."""
KEEPS_RACING_SALES = ("catalog", "tiendanube", "spiffy")
FAULTS = ("lags", "omits", 403, 500, "503 after", "lost reply", "lost request")
STOCK_ONLY = 'take = ["stock", "new"]\nsend = ["stock", "new"]\n'


def words(text):
    return next(iter(text.values()), "")


def priced(amount, was=None):
    return (Price("EUR", Decimal(amount), was and Decimal(was)),)


class Side(Harness):
    """A gateway of its own. `ids` has its id for each of the oracle's products and variants."""

    def __init__(self, folder, dialect, port=0):
        folder.mkdir()
        mount = {} if dialect == "catalog" else {"mount": [{"prefix": "/s", "dialect": dialect}]}
        super().__init__(folder, follow="live", catalog={"default": {"currency": "EUR"}}, **mount)
        self.dialect, self.holds, self.port, self.name = dialect, HOLDS[dialect], port, folder.name
        self.ids, self.is_stock_only, self.key = {}, False, KEY
        self.writes, self.fault, self.countdown, self.meanwhile, self.listings = (
            0,
            None,
            0,
            None,
            {},
        )

    @property
    def url(self):
        dialect = dialect_named(self.dialect)
        return f"http://127.0.0.1:{self.port}/s{dialect.base_path(dialect.options())}"

    def product(self, token):
        return next(each for each in self.products() if each.id == self.ids[token])

    def drop(self, token):
        async def dropped(transaction):
            transaction.drop(product)

        product = self.product(token)
        self.write(dropped)

    def answer(self, request):
        is_write, fault = request.method != "GET", None
        self.writes += is_write
        if is_write and self.meanwhile:
            edit, self.meanwhile = self.meanwhile, None
            edit()
        if is_write and self.fault not in (None, "lags", "omits"):
            fault, self.countdown = self.fault if self.countdown <= 0 else None, self.countdown - 1
        if fault in (403, 500):
            return httpx.Response(fault)
        if fault != "lost request":
            reply = self.run(self.http.send(request))
        if fault == "503 after":
            return httpx.Response(503)
        if fault:
            raise httpx.ReadTimeout("no reply")
        headers = {k: v for k, v in reply.headers.items() if k != "content-length"}
        return httpx.Response(
            reply.status_code, headers=headers, content=self._shown(request, reply)
        )

    def _shown(self, request, reply):
        if self.dialect == "catalog":
            return reply.content
        listed = dialect_named(self.dialect).client.products_path
        is_listing = request.url.path.endswith((listed, "/v3/variations"))
        if request.method != "GET" or not is_listing or reply.is_error:
            return reply.content
        url = request.url.path, [p for p in request.url.params.multi_items() if "oauth" not in p[0]]
        if self.fault == "lags":
            return self.listings.get(str(url), reply.content)
        self.listings[str(url)] = reply.content
        page = json.loads(reply.content)
        if self.fault == "omits" and (records := dialect_named(self.dialect).unwrap(page).records):
            variants = records[-1].get("variants") or records[-1].get("variations") or []
            (variants if self.countdown and len(variants) > 1 else records).pop()
        return json.dumps(page)


class Experiment:
    """`expected` has the values that each side may end with, by record and fact.

    A record is a token such as "P1" or "V7". `truth` has what is really on the shelf.
    """

    def __init__(self, seed, folder, cli, respx_mock, monkeypatch, dialects=None, others=()):
        self.chance, self._cli, self._numbers = random.Random(seed), cli, iter(range(1, 10**6))
        names = dialects or self.chance.choices([*HOLDS][1:], k=self.chance.randint(2, 4))
        self.home = Side(folder / "catalog", "catalog")
        self.shops = [Side(folder / f"{n}{i}", n, 20 + i) for i, n in enumerate(names)]
        for shop in self.shops:
            respx_mock.route(host="127.0.0.1", port=shop.port).mock(side_effect=shop.answer)
        self.shops[-1].is_stock_only = self.chance.random() < 0.25
        self.shops += others
        self.sides = [self.home, *self.shops]
        tables = [f'database = "{self.home.state.config.database}"\n']
        for shop in self.shops:
            monkeypatch.setenv(shop.name, shop.key)
            table = f'name = "{shop.name}"\ndialect = "{shop.dialect}"\nurl = "{shop.url}"\n'
            tables.append(
                f'[[shop]]\n{table}key_env = "{shop.name}"\n' + STOCK_ONLY * shop.is_stock_only
            )
        (folder / "gateway.toml").write_text("".join(tables))
        monkeypatch.setattr(
            "dialects.kit.calling.remote.Remote.sleep", staticmethod(lambda _: None)
        )
        self.variants, self.truth, self.log = {}, {}, []
        self.expected = defaultdict(dict)
        self.edited, self.busy, self.afterwards, self.may_wait = {}, set(), [], set()

    def close(self):
        for side in self.sides:
            side.close()

    def run(self, epochs):
        for _ in range(3):
            self.add_product(self.chance.choice(self.sides))
        self.settle()
        for _ in range(epochs):
            for _ in range(self.chance.randint(1, 5)):
                self.edit()
            for shop in self.shops:
                if self.chance.random() < 0.3:
                    shop.fault, shop.countdown = (
                        self.chance.choice(FAULTS),
                        self.chance.randint(0, 2),
                    )
                    self.log.append(f"{shop.name}: {shop.fault} {shop.countdown}")
                elif self.chance.random() < 0.3:
                    shop.meanwhile = lambda: self.edit(is_racing=True)
            self.settle()

    # The oracle

    def settle(self):
        self.sync()
        for shop in self.shops:
            shop.fault = shop.meanwhile = None
        self.sync()
        for step in self.afterwards:
            step()
        for _ in range(6):
            if not self.resolve(self.sync()):
                break
        self.check()
        writes, backup = [shop.writes for shop in self.shops], self.home.backup()
        left = [each for each in self.sync() if "cannot hide" not in each["text"]]
        assert left == [], self.story()
        assert ([shop.writes for shop in self.shops], self.home.backup()) == (writes, backup), (
            self.story()
        )
        self.edited, self.busy, self.afterwards, self.may_wait = {}, set(), [], set()

    def sync(self):
        self.log.append(self._cli("sync", "--apply", expect=None).output)
        self.recognise()
        return self.waiting()

    def waiting(self):
        shops = json.loads(self._cli("status", "--json").stdout)["shops"]
        return list({each["id"]: each for shop in shops for each in shop["waiting"]}.values())

    def resolve(self, items):
        """As a person would. Only what the edits have earned may wait."""
        tokens = {("." in token, number): token for token, number in self.home.ids.items()}
        items = [each for each in items if "cannot hide" not in each["text"]]
        for item in items:
            place = bool(item["variant"]), item["variant"] or item["product"]
            token, kind = tokens.get(place), item["kind"]
            if kind == "doubt":
                missing = (self.truth[token] or 0) - (self.count(self.home, token) or 0)
                assert 0 <= missing <= sum(e["units"] for e in items if e["kind"] == kind), (
                    self.story()
                )
                self.truth[token] = self.count(self.home, token)
                how = "dismiss"
            elif kind == "oversold":
                self.truth[token] -= min(self.count(self.home, token), 0)
                how = "zero"
            else:
                assert (kind, token) in self.may_wait, self.story()
                how = (
                    "catalog"
                    if item.get("field") == "stock"
                    else self.chance.choice(["catalog", "shop"])
                )
                how = "keep" if kind == "mismatch" else how
            self.log.append(f"resolve {item['name']} {kind} {how}")
            self._cli("resolve", item["id"], how)
        return items

    def count(self, side, token):
        return side.product(token.partition(".")[0]).by_id[side.ids[token]].stock

    def recognise(self):
        """Learns each side's ids for what has crossed, by the name and values it crossed with."""
        for side in self.sides:
            for product in side.products():
                token = words(product.name).split()[0]
                if side.ids.setdefault(token, product.id) != product.id:
                    continue
                tokens = self.variants.get(token, ())
                for variant in product.variants:
                    is_known = variant.id in {side.ids.get(each) for each in tokens}
                    for each in () if is_known else tokens:
                        values = (held[each, "values"] for held in self.expected.values())
                        if each not in side.ids and any(
                            facts_of(variant)["values"] in v for v in values
                        ):
                            side.ids[each] = variant.id
                            break

    def check(self):
        shown = {side: self.facts(side) for side in self.sides}
        for side, facts in shown.items():
            for key, value in facts.items():
                assert value in self.expected[side][key], (
                    f"{side.name} {key}: {value}\n{self.story()}"
                )
                assert side.is_stock_only or value == shown[self.home][key], (
                    f"{side.name} {key}\n{self.story()}"
                )
            self.expected[side] |= {key: {value} for key, value in facts.items()}
            for token, count in self.truth.items() if "stock" in side.holds else ():
                assert self.count(side, token) in (
                    count,
                    0 if count is None and side.dialect == "webround" else count,
                ), f"{side.name} {token}: {self.count(side, token)}, not {count}\n{self.story()}"

    def facts(self, side):
        """Also checks that nothing is doubled or missing."""
        products, facts = {each.id: each for each in side.products()}, {}
        assert {*products} == {side.ids.get(token) for token in self.variants}, (
            f"{side.name}\n{self.story()}"
        )
        for token, variants in self.variants.items():
            product = products[side.ids[token]]
            assert {*product.by_id} == {side.ids.get(each) for each in variants}, (
                f"{side.name}\n{self.story()}"
            )
            facts[token, "name"], facts[token, "active"] = words(product.name), product.active
            for each in variants:
                facts |= {
                    (each, fact): value
                    for fact, value in facts_of(product.by_id[side.ids[each]]).items()
                }
        return {
            key: value
            for key, value in facts.items()
            if key[1] not in {"sku", "active"} - side.holds
        }

    def expect(self, side, token, fact, value):
        """An edit replaces what was agreed. After a conflict, either side's edit may win."""
        edits = self.edited.setdefault((token, fact), {})
        edits[side] = {value} | edits.get(side, set())
        shared = {v for editor, values in edits.items() if not editor.is_stock_only for v in values}
        if sum(not editor.is_stock_only for editor in edits) > 1:
            self.may_wait.add(("conflict", token))
        for each in self.sides:
            if each.is_stock_only and each is side:
                self.expected[each][token, fact] = {value}
            elif not (each.is_stock_only or side.is_stock_only):
                is_contested = ("conflict", token) in self.may_wait
                self.expected[each][token, fact] = shared if is_contested else {value}

    def story(self):
        return "\n".join(self.log[-14:])

    # The edits

    def edit(self, is_racing=False):
        chance, side = self.chance, self.chance.choice(self.sides)
        simple = [self.sell] * 4 + [self.reprice, self.promote, self.rename, self.hide, self.recode]
        others = [
            self.swap_skus,
            self.shift_sizes,
            self.add_variant,
            self.remove_variant,
            self.reorder,
        ]
        others += [self.change_options, self.delete, self.duplicate, self.track]
        free = [each for each in self.variants if each not in self.busy]
        if not is_racing and (len(free) < 2 or chance.random() < 0.05):
            return self.add_product(side)
        if not free:
            return None
        token, edit = chance.choice(free), chance.choice(simple + others * (not is_racing))
        variant = chance.choice(self.variants[token])
        is_touched = any(key[0].partition(".")[0] == token for key in self.edited)
        if (edit in others and is_touched) or edit.__name__ not in getattr(
            side, "edits", [edit.__name__]
        ):
            return None
        if (
            is_racing
            and edit == self.sell
            and (side.dialect not in KEEPS_RACING_SALES or (self.truth[variant] or 0) < 15)
        ):
            return None
        if is_racing and edit != self.sell and is_touched:
            return None  # No platform lets a write of a field be made conditional.
        self.log.append(f"{side.name}: {edit.__name__} {variant} {'racing' * is_racing}")
        self.busy.update([token] * (edit in others))
        self.edited.setdefault((token, "touched"), {})
        product = side.product(token)
        return edit(side, token, product, variant, product.by_id[side.ids[variant]])

    def new_variant(self, side, token, options):
        number = next(self._numbers)
        values = [f"v{number}", *(f"x{n}" for n in range(1, options))][:options]
        self.variants[token].append(each := f"{token}.{number}")
        count = self.chance.choice([1, 2, 30, 30]) if "stock" in side.holds else None
        sku = f"SKU{number}" if "sku" in side.holds else None
        new = Variant(
            values=tuple({"en": v} for v in values), prices=priced(10), stock=count, sku=sku
        )
        self.truth[each] = count
        for held in self.sides:
            self.expected[held] |= {(each, fact): {value} for fact, value in facts_of(new).items()}
        return new

    def add_product(self, side):
        side = side if "add_product" in getattr(side, "edits", ["add_product"]) else self.home
        token, options = f"P{next(self._numbers)}", int(self.chance.random() < 0.8)
        self.variants[token] = []
        variants = [self.new_variant(side, token, options) for _ in range(1 + 2 * options)]
        self.announce(
            side,
            token,
            Product(options=(Option({"en": "Size"}),) * options, variants=tuple(variants)),
        )

    def announce(self, side, token, product):
        self.log.append(f"{side.name}: adds {token}")
        saved = side.save(replace(product, name={"en": token}))
        side.ids |= dict(zip([token, *self.variants[token]], [saved.id, *saved.by_id], strict=True))
        self.busy.add(token)
        for held in self.sides:
            self.expected[held] |= {(token, "name"): {token}, (token, "active"): {True}}

    def change(self, side, product, *changes):
        """Each is a variant's token and its new facts."""
        variants = [replace(product.by_id[side.ids[token]], **facts) for token, facts in changes]
        side.save(product.with_variants(variants))
        for (token, facts), variant in zip(changes, variants, strict=True):
            for fact in {"price" if each == "prices" else each for each in facts} & facts_of(
                variant
            ).keys():
                self.expect(side, token, fact, facts_of(variant)[fact])

    def sell(self, side, token, product, each, variant):
        """Or refunds, or restocks."""
        if "stock" in side.holds and None not in (variant.stock, self.truth[each]):
            units = min(self.chance.choice([1, 1, 2, -1, -50]), max(variant.stock, 0))
            side.save(product.with_variants([replace(variant, stock=variant.stock - units)]))
            self.truth[each] -= units
            self.log[-1] += f" {units}"

    def reprice(self, side, token, product, each, variant):
        """Selectwin cannot be made to clear a crossed-out price, so beside one that stays."""
        stays = any(shop.dialect == "selectwin" for shop in self.shops)
        prices = priced(20 + next(self._numbers), variant.price.compare_at if stays else None)
        self.change(side, product, (each, {"prices": prices, "inherits_price": False}))

    def promote(self, side, token, product, each, variant):
        number = next(self._numbers)
        self.change(
            side, product, (each, {"prices": priced(number, number + 500), "inherits_price": False})
        )

    def rename(self, side, token, product, each, variant):
        side.save(replace(product, name={"en": (name := f"{token} {next(self._numbers)}")}))
        self.expect(side, token, "name", name)

    def hide(self, side, token, product, each, variant):
        if "active" in side.holds and (token, "active") not in self.edited:
            side.save(replace(product, active=not product.active))
            self.expect(side, token, "active", not product.active)

    def recode(self, side, token, product, each, variant):
        if "sku" in side.holds:
            self.change(side, product, (each, {"sku": f"SKU{next(self._numbers)}"}))

    def swap_skus(self, side, token, product, each, variant):
        touched = {key[0].partition(".")[0] for key in self.edited} | self.busy
        others = [
            v
            for p, held in self.variants.items()
            if p == token or p not in touched
            for v in held
            if v != each
        ]
        if not (others and variant.sku and "sku" in side.holds):
            return
        self.busy.add(owner := (other := self.chance.choice(others)).partition(".")[0])
        if sku := side.product(owner).by_id[side.ids[other]].sku:
            self.change(side, product, (each, {"sku": sku}))
            self.change(side, side.product(owner), (other, {"sku": variant.sku}))
            self.may_wait |= {("mismatch", each), ("mismatch", other)}

    def shift_sizes(self, side, token, product, each, variant):
        """Each size gets the next one's name."""
        tokens = self.variants[token]
        if len(product.options) == 1 == len(self.home.product(token).options):
            names = [product.by_id[side.ids[one]].values for one in tokens]
            names.append(
                names[0] if self.chance.random() < 0.5 else ({"en": f"v{next(self._numbers)}"},)
            )
            self.change(
                side,
                product,
                *((one, {"values": name}) for one, name in zip(tokens, names[1:], strict=True)),
            )

    def add_variant(self, side, token, product, each, variant):
        options = len(self.home.product(token).options)
        is_shown = self.home.product(token).active
        if options and options == len(product.options) and is_shown:
            saved = side.save(product.with_variants([self.new_variant(side, token, options)]))
            side.ids[self.variants[token][-1]] = max(saved.by_id)

    def remove_variant(self, side, token, product, each, variant):
        def everywhere():
            assert "deletion" in {item["kind"] for item in self.waiting()}, self.story()
            for other in (held for held in self.sides if held is not side):
                assert other.ids[each] in other.product(token).by_id, self.story()
                other.save(other.product(token).without_variant(other.ids[each]))
            self.variants[token].remove(each)
            del self.truth[each]

        if len(product.variants) > 1:
            side.save(product.without_variant(variant.id))
            self.afterwards.append(everywhere)

    def delete(self, side, token, product, each, variant):
        def everywhere():
            assert "deletion" in {item["kind"] for item in self.waiting()}, self.story()
            for other in (held for held in self.sides if held is not side):
                other.drop(token)
            for gone in self.variants.pop(token):
                del self.truth[gone]

        if len(self.variants) - len(self.afterwards) > 2:
            side.drop(token)
            self.afterwards.append(everywhere)

    def reorder(self, side, token, product, each, variant):
        variants = (
            replace(v, position=len(product.variants) - n, values=v.values[::-1])
            for n, v in enumerate(product.variants)
        )
        side.save(replace(product, options=product.options[::-1], variants=tuple(variants)))

    def change_options(self, side, token, product, each, variant):
        """Takes the second option away, or adds one. A plain product gains sizes."""
        count, dialects = len(product.options), {shop.dialect for shop in self.shops}
        if (
            "options" not in side.holds
            or any(shop.is_stock_only for shop in self.shops)
            or (not count and dialects & {"pretix", "woocommerce"})
        ):
            return
        if count == 2:
            gone = next(n for n, value in enumerate(variant.values) if words(value).startswith("x"))
            options = product.options[1 - gone :][:1]
            values = {
                one: product.by_id[side.ids[one]].values[1 - gone :][:1]
                for one in self.variants[token]
            }
        else:
            options = (Option({"en": "Cut" if count else "Size"}), *product.options)
            new = {"en": "x1" if count else f"v{next(self._numbers)}"}
            values = {
                one: (new, *product.by_id[side.ids[one]].values) for one in self.variants[token]
            }
        product = replace(product, options=options, groups=()).with_variants(
            replace(v, group=None) for v in product.variants
        )
        self.change(side, product, *((one, {"values": held}) for one, held in values.items()))

    def duplicate(self, side, token, product, each, variant):
        """The copy has the same SKUs at first, as in a shop's admin."""
        if (
            side.dialect in ("webround", "woocommerce")
            or len(product.options) != len(self.home.product(token).options)
            or not product.active
        ):
            return
        self.variants[copy := f"P{next(self._numbers)}"] = []
        fresh = [self.new_variant(side, copy, len(product.options)) for _ in product.variants]
        twins = tuple(
            replace(new, sku=new.sku and old.sku)
            for new, old in zip(fresh, product.variants, strict=True)
        )
        self.announce(side, copy, Product(options=product.options, variants=twins))
        for one, new, twin in zip(self.variants[copy], fresh, twins, strict=True):
            for held in self.sides:
                self.expected[held][one, "sku"].add(twin.sku)
            if new.sku:
                self.afterwards.append(
                    lambda one=one, new=new: self.recode_everywhere(copy, one, new.sku)
                )

    def recode_everywhere(self, token, each, sku):
        for side in (held for held in self.sides if each in held.ids and "sku" in held.holds):
            product = side.product(token)
            side.save(product.with_variants([replace(product.by_id[side.ids[each]], sku=sku)]))

    def track(self, side, token, product, each, variant):
        """Begins or stops counting. A shop that stops must not make others sell without limit."""
        if "stock" not in side.holds or side.dialect == "webround":
            return
        count = 9 if variant.stock is None else None
        side.save(product.with_variants([replace(variant, stock=count)]))
        if side is self.home or count:
            self.truth[each] = count
        else:
            self.may_wait.add(("conflict", each))


def facts_of(variant):
    values = frozenset(part for value in variant.values for part in words(value).split(" / "))
    price = variant.price.amount, variant.price.compare_at
    return {"values": values - {"Default Title"}, "price": price, "sku": variant.sku}


def cap(*sizes, name="Cap", stock=10, price=10, **facts):
    """With the SKUs "Cap-S" and so on."""
    variants = tuple(
        Variant(
            values=({"en": size},) * bool(size),
            prices=priced(price),
            stock=stock,
            sku=f"{name}-{size}",
        )
        for size in sizes or [""]
    )
    options = (Option({"en": "Size"}),) * bool(sizes)
    return Product(**{"name": {"en": name}, "options": options, "variants": variants} | facts)


def set_variant(side, place=0, **facts):
    """By its place among all of that side's variants."""
    variant = side.variants()[place]
    product = next(each for each in side.products() if variant.id in each.by_id)
    side.save(product.with_variants([replace(variant, **facts)]))


def sell(side, units=1, place=0):
    set_variant(side, place, stock=side.variants()[place].stock - units)
