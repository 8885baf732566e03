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

REPRICE_FILL = "UPDATE fills SET former_price = nullif(coalesce(former_price, price), ?1), price = ?1 WHERE id = ?2"
"""Every reader of a fill finds its adjusted price in `price`. Giving it an earlier price undoes an adjustment."""
REPRICE_TRADE = "UPDATE trades SET price = ? WHERE id = ?"

ALL_TABLES = ("journal", "head", "secrets", "snapshots", "attachments", "archives", "carried_orders", *READABLE_TABLES)
