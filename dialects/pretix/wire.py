from decimal import Decimal
from typing import Annotated, Any

from msgspec import UNSET, UnsetType

from core.model import Text
from dialects.kit import (
    COMPUTED,
    LOCAL,
    REQUIRED,
    SERVER,
    Choice,
    Identifier,
    Localized,
    Many,
    Opaque,
    Wire,
)
from dialects.pretix import kinds

Id = Annotated[int | None, Identifier(), SERVER]
Link = Annotated[int | None, kinds.Key(), LOCAL]
Links = Annotated[list[int], Many(kinds.Key()), LOCAL]
Money = Annotated[Decimal | None, kinds.Money()]
Flag = Annotated[bool, kinds.Boolean()]
MaybeFlag = Annotated[bool | None, kinds.OptionalBoolean()]
Count = Annotated[int, kinds.Integer()]
MaybeCount = Annotated[int | None, kinds.Integer()]
Signed = kinds.Integer(min=-(2**31))
Chars = Annotated[str | None, kinds.Chars()]
When = Annotated[str | None, kinds.DateTime()]
Mode = Annotated[str, Choice("hide", "info")]
Name = Annotated[Text, Localized(kinds.LANGUAGES), REQUIRED]
Description = Annotated[Text | None, Localized(kinds.LANGUAGES)]
MetaData = Annotated[dict[str, str], kinds.MetaData()]
Channels = Annotated[list[str], Many(kinds.Chars())]
Inline = Annotated[list[Any], Opaque(list), LOCAL]

ALL_CHANNELS = ["web"]


class Variation(Wire):
    id: Id = None
    value: Name = {}
    active: Flag = True
    description: Description = None
    position: Count = 0
    default_price: Money = None
    price: Annotated[Money, SERVER] = None
    original_price: Money = None
    free_price_suggestion: Money = None
    require_approval: Flag = False
    require_membership: Flag = False
    require_membership_types: Links = []
    require_membership_hidden: Flag = False
    checkin_attention: Flag = False
    checkin_text: Chars = None
    available_from: When = None
    available_from_mode: Mode = "hide"
    available_until: When = None
    available_until_mode: Mode = "hide"
    all_sales_channels: Flag = True
    limit_sales_channels: Channels = []
    hide_without_voucher: Flag = False
    meta_data: MetaData = {}
    sales_channels: Annotated[Channels, COMPUTED] = []

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        return _with_new_channel_keys(raw)


class Item(Wire):
    id: Id = None
    category: Link = None
    name: Name = {}
    internal_name: Annotated[Chars, kinds.Chars(max=255)] = None
    active: Flag = True
    all_sales_channels: Flag = True
    limit_sales_channels: Channels = []
    description: Description = None
    default_price: Annotated[Money, REQUIRED] = None
    free_price: Flag = False
    free_price_suggestion: Money = None
    tax_rate: Annotated[Money, SERVER] = Decimal("0.00")
    tax_rule: Link = None
    admission: Flag = False
    personalized: Flag = False
    position: Annotated[int, Signed] = 0
    picture: Annotated[Chars, LOCAL] = None
    available_from: When = None
    available_from_mode: Mode = "hide"
    available_until: When = None
    available_until_mode: Mode = "hide"
    require_voucher: Flag = False
    hide_without_voucher: Flag = False
    allow_cancel: Flag = True
    require_bundling: Flag = False
    min_per_order: MaybeCount = None
    max_per_order: MaybeCount = None
    checkin_attention: Flag = False
    checkin_text: Chars = None
    has_variations: Annotated[bool, COMPUTED] = False
    variations: list[Variation] = []
    addons: Inline = []
    bundles: Inline = []
    program_times: Inline = []
    original_price: Money = None
    require_approval: Flag = False
    generate_tickets: MaybeFlag = None
    show_quota_left: MaybeFlag = None
    hidden_if_available: Link = None
    hidden_if_item_available: Link = None
    hidden_if_item_available_mode: Mode = "hide"
    allow_waitinglist: Flag = True
    issue_giftcard: Flag = False
    meta_data: MetaData = {}
    require_membership: Flag = False
    require_membership_types: Links = []
    require_membership_hidden: Flag = False
    grant_membership_type: Link = None
    grant_membership_duration_like_event: Flag = True
    grant_membership_duration_days: Annotated[int, Signed] = 0
    grant_membership_duration_months: Annotated[int, Signed] = 0
    validity_mode: Annotated[str | None, Choice("fixed", "dynamic", "")] = None
    validity_fixed_from: When = None
    validity_fixed_until: When = None
    validity_dynamic_duration_minutes: MaybeCount = None
    validity_dynamic_duration_hours: MaybeCount = None
    validity_dynamic_duration_days: MaybeCount = None
    validity_dynamic_duration_months: MaybeCount = None
    validity_dynamic_start_choice: Flag = False
    validity_dynamic_start_choice_day_limit: MaybeCount = None
    media_policy: Chars = None
    media_type: Chars = None
    sales_channels: Annotated[Channels, COMPUTED] = []

    @classmethod
    def prepare(cls, raw: dict[str, Any]) -> dict[str, Any]:
        return _with_new_channel_keys(raw)


def _with_new_channel_keys(raw: dict[str, Any]) -> dict[str, Any]:
    """`sales_channels` is the older spelling of two keys, and yields to them."""
    if "all_sales_channels" in raw or "limit_sales_channels" in raw or "sales_channels" not in raw:
        return raw
    everywhere = raw["sales_channels"] == ALL_CHANNELS
    limit = [] if everywhere else raw["sales_channels"]
    return raw | {"all_sales_channels": everywhere, "limit_sales_channels": limit}


class Quota(Wire):
    id: Id = None
    name: Annotated[str, kinds.Chars(min=1, max=200), REQUIRED] = ""
    size: MaybeCount = None
    items: Links = []
    variations: Links = []
    subevent: Link = None
    closed: Flag = False
    close_when_sold_out: Flag = False
    release_after_exit: Flag = False
    available: Annotated[bool | UnsetType, SERVER] = UNSET
    available_number: Annotated[int | UnsetType | None, SERVER] = UNSET
    ignore_for_event_availability: Flag = False


class Availability(Wire):
    paid_orders: int = 0
    pending_orders: int = 0
    exited_orders: int = 0
    blocking_vouchers: int = 0
    cart_positions: int = 0
    waiting_list: int = 0
    available_number: int | None = None
    available: bool = True
    total_size: int | None = None


class Category(Wire):
    id: Id = None
    name: Name = {}
    internal_name: Annotated[Chars, kinds.Chars(max=255)] = None
    description: Description = None
    position: Annotated[int, Signed] = 0
    is_addon: Flag = False
    cross_selling_mode: Annotated[str | None, Choice("both", "only", "")] = None
    cross_selling_condition: Annotated[
        str | None, Choice("always", "discounts", "products", "")
    ] = None
    cross_selling_match_products: Links = []


class Event(Wire):
    name: Name = {}
    slug: str = ""
    live: bool = False
    testmode: bool = False
    currency: str = ""
    date_from: When = None
    date_to: When = None
    date_admission: When = None
    is_public: bool = True
    presale_start: When = None
    presale_end: When = None
    location: Description = None
    geo_lat: Chars = None
    geo_lon: Chars = None
    has_subevents: bool = False
    meta_data: MetaData = {}
    seating_plan: Link = None
    plugins: Channels = []
    seat_category_mapping: dict[str, Any] = {}
    timezone: str = "UTC"
    item_meta_properties: MetaData = {}
    valid_keys: dict[str, Any] | UnsetType = UNSET
    all_sales_channels: bool = True
    limit_sales_channels: Channels = []
    public_url: str = ""
    sales_channels: Channels = []


class Paging(Wire):
    """The server ignores most filters that it cannot read, so these are all plain text."""

    page: str = "1"
    page_size: str = ""
    ordering: str = ""


class Listing(Paging):
    active: str = ""
    search: str = ""


class ItemListing(Listing):
    category: str = ""
    admission: str = ""
    free_price: str = ""
    tax_rate: Money = None


class QuotaListing(Paging):
    items__in: str = ""
    subevent: str = ""
    subevent__in: str = ""
    with_availability: str = ""


class CategoryListing(Paging):
    is_addon: str = ""


class EventListing(Paging):
    live: str = ""
    testmode: str = ""
    is_public: str = ""
    has_subevents: str = ""
    is_past: str = ""
    is_future: str = ""
    search: str = ""
    sales_channel: str = ""
    ends_after: When = None
    date_from_after: When = None
    date_from_before: When = None
    date_to_after: When = None
    date_to_before: When = None


class VariationPage(Wire):
    count: int = 0
    next: str | None = None
    previous: str | None = None
    results: list[Variation] = []


class ItemPage(Wire):
    count: int = 0
    next: str | None = None
    previous: str | None = None
    results: list[Item] = []


class Webhook(Wire):
    id: Id = None
    enabled: Flag = True
    target_url: Annotated[str, kinds.Chars(min=1), REQUIRED] = ""
    all_events: Flag = True
    limit_events: Annotated[Channels, REQUIRED] = []
    action_types: Annotated[Channels, REQUIRED] = []
    comment: Annotated[Chars, kinds.Chars(max=255)] = None


class WebhookListing(Paging):
    enabled: str = ""
