"""All that a dialect is made with. A plug-in imports from here alone.

    payloads/  declaring payloads, and decoding JSON into them
    files/     formats, losses and spreadsheets
    http/      messages, statuses, keys and error envelopes
    serving/   routes, and what their handlers work with
    calling/   the client for a real shop

`Platform` rests on the first three, the last two rest on it, and `Dialect` joins them.
"""

from core.categories import SEPARATOR, Category, Tree
from core.changes import Change
from core.errors import (
    WORDING,
    CatalogError,
    Conflict,
    Duplicate,
    Forbidden,
    Invalid,
    Limit,
    Malformed,
    NotFound,
    Problem,
    RateLimited,
    Unauthorized,
    Unavailable,
    Unparsable,
)
from core.groups import gallery, image_of
from core.merge import merge_text
from core.model import (
    MAX_COUNT,
    MAX_ID,
    PRIVATE,
    WHILE_HIDDEN,
    Filing,
    Image,
    Option,
    Price,
    Product,
    Settings,
    Text,
    Variant,
    now,
    provisional_id,
    single_price,
)
from core.money import EXPONENTS, from_minor, rounded, to_minor, trimmed
from core.queries import ProductFilter, VariantFilter, Window
from core.rules import Rules
from core.storage.reader import Reader
from core.storage.shelves import Shelf
from core.text import UNNAMED_VALUE, label, option_names, pick, slug, text_in
from dialects.kit.calling.client import Client
from dialects.kit.calling.remote import Remote
from dialects.kit.calling.writes import Batch, StockState, StockWrite, Write, label_of, summary_of
from dialects.kit.dialect import Dialect
from dialects.kit.files import promotions, units
from dialects.kit.files.document import Document, Shape
from dialects.kit.files.format import Format, Names, Said
from dialects.kit.files.headers import places_of
from dialects.kit.files.losses import Loss, LossKind
from dialects.kit.files.scope import Follow, Scope
from dialects.kit.files.sheets import audience, keeping, numbers
from dialects.kit.files.sheets.cells import Cell
from dialects.kit.files.sheets.columns import Column
from dialects.kit.files.sheets.layout import Layout
from dialects.kit.files.sheets.parsed import table_for
from dialects.kit.files.sheets.rows import RowReader
from dialects.kit.files.sheets.sheet import Sheet
from dialects.kit.files.sheets.strangers import exporter_of
from dialects.kit.files.sheets.table import Table, header_key, header_row, likeness, written
from dialects.kit.files.sheets.vocabulary import unit_in
from dialects.kit.files.textfiles import as_utf8
from dialects.kit.files.units import has_measures
from dialects.kit.http.access import (
    Allowance,
    EmptyKey,
    Idempotency,
    KeyHeader,
    NoKey,
    Usage,
    presented_key,
)
from dialects.kit.http.envelopes import (
    by_field,
    by_wording,
    has_strings_only,
    problems_in,
    recognised,
    retry_after,
)
from dialects.kit.http.messages import Refusal, Reply, Request
from dialects.kit.http.statuses import (
    KeyInProgress,
    KeyReused,
    MethodNotAllowed,
    error_for,
    phrase,
    status_of,
)
from dialects.kit.payloads import jsontext, kinds
from dialects.kit.payloads.bodies import differences, request_body
from dialects.kit.payloads.decoding import MOST_ITEMS, DocumentDecoder, RequestDecoder
from dialects.kit.payloads.fields import (
    COMPUTED,
    CREATE_ONLY,
    LOCAL,
    NOT_NULL,
    PLAIN_TEXT,
    REQUIRED,
    SERVER,
    WRITE_ONLY,
    Live,
    Many,
    Wire,
    fields_of,
    refuse_upload,
)
from dialects.kit.payloads.ids import Ids, PrefixedIds, TextIds
from dialects.kit.payloads.kinds import (
    MAX_MEASURE,
    UNSAID_LANGUAGE,
    Boolean,
    Choice,
    Clamped,
    CurrencyCode,
    Identifier,
    IdList,
    Integer,
    Kind,
    Localized,
    Number,
    Opaque,
    Refused,
    Schema,
    String,
    Timestamp,
    Unsupported,
    clock_text,
    moment,
    spoken,
)
from dialects.kit.payloads.slots import Slot, taken_out
from dialects.kit.platform import Contents, Platform, fit
from dialects.kit.reading import read_document
from dialects.kit.serving import images, paging, webhooks
from dialects.kit.serving.api import Api
from dialects.kit.serving.call import Call
from dialects.kit.serving.images import Images
from dialects.kit.serving.paging import Since
from dialects.kit.serving.resources import Resource, Shelved
from dialects.kit.serving.selecting import Selection, Test, category_tree
from dialects.kit.serving.webhooks import Delivery, Subscription, Subscriptions, Webhooks, host_of

__all__ = [
    "COMPUTED",
    "CREATE_ONLY",
    "EXPONENTS",
    "LOCAL",
    "MAX_COUNT",
    "MAX_ID",
    "MAX_MEASURE",
    "MOST_ITEMS",
    "NOT_NULL",
    "PLAIN_TEXT",
    "PRIVATE",
    "REQUIRED",
    "SEPARATOR",
    "SERVER",
    "UNNAMED_VALUE",
    "UNSAID_LANGUAGE",
    "WHILE_HIDDEN",
    "WORDING",
    "WRITE_ONLY",
    "Allowance",
    "Api",
    "Batch",
    "Boolean",
    "Call",
    "CatalogError",
    "Category",
    "Cell",
    "Change",
    "Choice",
    "Clamped",
    "Client",
    "Column",
    "Conflict",
    "Contents",
    "CurrencyCode",
    "Delivery",
    "Dialect",
    "Document",
    "DocumentDecoder",
    "Duplicate",
    "EmptyKey",
    "Filing",
    "Follow",
    "Forbidden",
    "Format",
    "IdList",
    "Idempotency",
    "Identifier",
    "Ids",
    "Image",
    "Images",
    "Integer",
    "Invalid",
    "KeyHeader",
    "KeyInProgress",
    "KeyReused",
    "Kind",
    "Layout",
    "Limit",
    "Live",
    "Localized",
    "Loss",
    "LossKind",
    "Malformed",
    "Many",
    "MethodNotAllowed",
    "Names",
    "NoKey",
    "NotFound",
    "Number",
    "Opaque",
    "Option",
    "Platform",
    "PrefixedIds",
    "Price",
    "Problem",
    "Product",
    "ProductFilter",
    "RateLimited",
    "Reader",
    "Refusal",
    "Refused",
    "Remote",
    "Reply",
    "Request",
    "RequestDecoder",
    "Resource",
    "RowReader",
    "Rules",
    "Said",
    "Schema",
    "Scope",
    "Selection",
    "Settings",
    "Shape",
    "Sheet",
    "Shelf",
    "Shelved",
    "Since",
    "Slot",
    "StockState",
    "StockWrite",
    "String",
    "Subscription",
    "Subscriptions",
    "Table",
    "Test",
    "Text",
    "TextIds",
    "Timestamp",
    "Tree",
    "Unauthorized",
    "Unavailable",
    "Unparsable",
    "Unsupported",
    "Usage",
    "Variant",
    "VariantFilter",
    "Webhooks",
    "Window",
    "Wire",
    "Write",
    "as_utf8",
    "audience",
    "by_field",
    "by_wording",
    "category_tree",
    "clock_text",
    "differences",
    "error_for",
    "exporter_of",
    "fields_of",
    "fit",
    "from_minor",
    "gallery",
    "has_measures",
    "has_strings_only",
    "header_key",
    "header_row",
    "host_of",
    "image_of",
    "images",
    "jsontext",
    "keeping",
    "kinds",
    "label",
    "label_of",
    "likeness",
    "merge_text",
    "moment",
    "now",
    "numbers",
    "option_names",
    "paging",
    "phrase",
    "pick",
    "places_of",
    "presented_key",
    "problems_in",
    "promotions",
    "provisional_id",
    "read_document",
    "recognised",
    "refuse_upload",
    "request_body",
    "retry_after",
    "rounded",
    "single_price",
    "slug",
    "spoken",
    "status_of",
    "summary_of",
    "table_for",
    "taken_out",
    "text_in",
    "to_minor",
    "trimmed",
    "unit_in",
    "units",
    "webhooks",
    "written",
]  # fmt: skip
