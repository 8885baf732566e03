"""The floor file's format: what marks it as ours, its version and its tables. `migrations` has their columns."""

APPLICATION_ID = 0x5748454C  # "WHEL"
FORMAT_VERSION = 3
LAST = 2**62
"""Higher than any entry's number or row's key."""

READABLE_TABLES = (
    "days",
    "sign_ons",
    "periods",
    "entitlements",
    "trades",
    "tickets",
    "shares",
    "orders",
    "fills",
    "manual_orders",
    "cancellations",
    "bookings",
    "decisions",
    "exclusions",
    "notices",
    "editions",
    "replacements",
    "price_snapshots",
    "given_times",
)
"""Made from the journal alone. Each row names its `entry`."""

DAY_TABLES = ("orders", "fills", "manual_orders", "cancellations", "bookings", "replacements")
"""The readable tables that grow with orders. A closed day's rows go into its archive, as its entries do."""

ALL_TABLES = ("journal", "head", "secrets", "snapshots", "attachments", "archives", "carried_orders", *READABLE_TABLES)
