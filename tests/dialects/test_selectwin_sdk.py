"""The vendor's own SDK, against a running gateway."""

import pytest
import selectwin
from selectwin._core.models import UpdateProductVariantBody, UpdateProductVariantPutBody

from gateway.laws.harness import KEY
from tests.support import client
from variant_gateway.sandbox import Sandbox

COURSE = {
    "name": "Course",
    "type": "digital",
    "category": "Teaching",
    "warrantyDays": 7,
    "variants": [{"name": "Basic", "pricing": {"unitPrice": 9900}}],
}


@pytest.fixture
def server(serve):
    return serve("--demo", "--sandbox")


@pytest.fixture
def sdk(server):
    """The only place that builds a client: without `base_url` it would call the real service."""
    return lambda key=KEY, retries=0: selectwin.Selectwin(
        api_key=key, base_url=f"{server.url}/selectwin", max_retries=retries
    )


def test_every_call(sdk):
    products, variants = sdk().products, sdk().variants
    course = products.create(COURSE)
    assert products.update(course.id, {"name": "Class"}).name == "Class"
    assert products.update_put(course.id, {"description": "Live"}).name == "Class"
    assert products.retrieve(course.id).description == "Live"
    assert [each.name for each in products.list(limit=2)][-1] == "Class"

    monthly = {"unitPrice": 1500, "type": "recurring", "billingFrequency": "monthly"}
    pro = variants.create(course.id, {"name": "Pro", "pricing": monthly})
    ids = {"product_id": course.id, "variant_id": pro.id}
    dearer = UpdateProductVariantBody.from_dict({"pricing": {"unitPrice": 1700}})
    assert variants.update(**ids, body=dearer).pricing.billing_frequency == "monthly"
    assert variants.update_put(**ids, body=UpdateProductVariantPutBody(sku="PRO")).sku == "PRO"
    assert variants.retrieve(**ids).pricing.unit_price == 1700
    assert variants.get_variant(pro.id).name == "Pro"
    assert [each.name for each in variants.list(course.id).data] == ["Basic", "Pro"]
    assert variants.delete(**ids).deleted
    extra = variants.create(course.id, {"name": "Extra", "pricing": monthly})
    assert variants.delete_variant(extra.id).deleted
    assert products.delete(course.id).deleted
    with pytest.raises(selectwin.NotFoundError):
        products.retrieve(course.id)


def test_products_of_other_dialects(sdk, server):
    client(server, "pretix").post("/items/", json={"name": "Ticket", "default_price": "8"})
    client(server, "spiffy").post("/products.json", json={"product": {"title": "Mug"}})
    client(server, "webround").post("/products", json={"name": "Boots"})
    client(server, "tiendanube").post("/products", json={"name": "Gorra"})
    listed = {each.name: sdk().products.retrieve(each.id) for each in sdk().products.list()}
    assert listed.keys() >= {"Ticket", "Mug", "Boots", "Gorra", "Linen shirt"}
    assert listed["Ticket"].variants[0].pricing.unit_price == 800
    for each in sdk().variants.list_all().first():
        ids = {"product_id": each.product_id, "variant_id": each.id}
        assert (
            sdk()
            .variants.update(**ids, body=UpdateProductVariantBody(description="Seen"))
            .description
            == "Seen"
        )


def test_errors_become_the_sdks_own(sdk):
    with pytest.raises(selectwin.AuthenticationError):
        sdk("wrong").products.retrieve("prd_1")
    with pytest.raises(selectwin.ValidationError):
        sdk().products.create(COURSE | {"warrantyDays": 1})


def test_its_retry_of_a_write_that_did_happen_makes_no_duplicate(sdk, server):
    Sandbox(server.url, KEY).fail("selectwin", 500, after=True)
    sdk(retries=1).products.create(COURSE)
    assert [each.name for each in sdk().products.list()].count("Course") == 1
