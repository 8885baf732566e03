"""How each format is made from the one before. A released migration never changes: add another after it."""

from sqlite_utils import Database, Migrations

from terminal.journal.schema import APPLICATION_ID

migrations = Migrations("wheel-terminal")


def _types(columns: str) -> dict[str, type]:
    """A name that ends in # is an integer, and the others are text."""
    return {name.rstrip("#"): int if name.endswith("#") else str for name in columns.split()}


def _create(db: Database, table: str, columns: str) -> None:
    """The first column is the key."""
    types = _types(columns)
    db.table(table).create(dict(types), pk=next(iter(types)))


@migrations()
def format_1(db: Database) -> None:
    for table, columns in {
        "journal": "entry# at recorded_at request hash command events",
        "head": "n# entry# hash",
        "secrets": "entry# name value",
        "snapshots": "entry# version# digest state",
        "attachments": "key value",
        "days": "entry# date first_fill# close_entry# seed",
        "sign_ons": "n# entry# at day class member firm action cause by reason max_contracts#",
        "periods": "n# entry# day class review",
        "entitlements": "n# entry# day class method holder due received#",
        "trades": "n# entry# at day id class member firm contracts# date kind in_person# counts# series side price "
        "by replaces ticket void_entry# void_reason",
        "tickets": "n# entry# at date id class rule contracts# unfilled# by rulings# replaced_by details",
        "shares": "n# entry# day order class to contracts# basis guaranteed#",
        "orders": "entry# at day id class series side contracts# account first_fill# limit source reference",
        "fills": "id# entry# day class firm member at order series side contracts# price method basis holder "
        "revolution# turn# turn_contracts# turn_before# units# wheel# against manual# facilitation# "
        "bust_entry# bust_reason",
        "manual_orders": "n# entry# at day order class series side contracts# reason",
        "cancellations": "n# entry# at day order class contracts# reason by",
        "bookings": "n# entry# at day id class series side price contracts# account member",
        "decisions": "n# entry# at day kind class member by approved_by reason takes_effect details",
        "exclusions": "n# entry# id market class series grounds reason requested_by specialist_unit approved_by "
        "started ended notified",
        "notices": "n# entry# at day code class facts",
    }.items():
        _create(db, table, columns)
    db.table("head").insert({"n": 1, "entry": 0, "hash": ""})
    for table, key in {"trades": "id", "orders": "day id", "bookings": "day id", "tickets": "date id"}.items():
        db.table(table).create_index(key.split(), unique=True)
    for table, key in {
        "secrets": "name",
        "trades": "class date",
        "periods": "class entry",
        "sign_ons": "day",
        "entitlements": "day",
        "manual_orders": "day order",
        "cancellations": "day order",
    }.items():
        db.table(table).create_index(key.split())
    # Partial, so that the wheel's own orders and fills pay nothing for them.
    db.execute("CREATE UNIQUE INDEX idx_journal_request ON journal (request) WHERE request IS NOT NULL")
    db.execute('CREATE INDEX idx_fills_manual ON fills (day, "order") WHERE manual')
    db.execute("CREATE INDEX idx_orders_source ON orders (source, reference) WHERE source IS NOT NULL")
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute("PRAGMA user_version = 1")


@migrations()
def format_2(db: Database) -> None:
    """Only adds, so no row is rewritten. A new column is null in the rows that were there."""
    for table, columns in {
        "archives": "last_entry# first_entry# date digest bytes# close_hash last_hash last_fill# last_keys",
        "carried_orders": "n# day order_day order",
        "editions": "entry# edition#",
        "replacements": "n# entry# at day order order_day class contracts# limit kept_place# by reference",
        "price_snapshots": "n# entry# at day id class details",
        "given_times": "entry# at recorded_at command by",
    }.items():
        _create(db, table, columns)
    for table, columns in {
        "days": "seed_given# reason",
        "sign_ons": "limit_contracts# limit_seconds# turn_in# turn_percent#",
        "trades": "pending# broker confirm_entry# confirmed_by rejected_by",
        "tickets": "void_entry# void_reason",
        "orders": "by good_till",
        "fills": "origin order_day order_member order_firm against_order# against_day",
        "cancellations": "order_day",
    }.items():
        for column, kind in _types(columns).items():
            db.table(table).add_column(column, kind)
    db.table("carried_orders").create_index(["order_day", "order"])
    db.execute("CREATE INDEX idx_decisions_busts ON decisions (entry) WHERE kind = 'fill_busted'")
    db.table("price_snapshots").create_index(["day", "id"], unique=True)
    db.table("replacements").create_index(["order", "day"])
    db.execute('CREATE INDEX idx_fills_carried ON fills (order_day, "order") WHERE order_day IS NOT NULL')
    db.execute("CREATE INDEX idx_fills_against ON fills (against) WHERE against_order")
    db.execute(
        'CREATE INDEX idx_cancellations_carried ON cancellations (order_day, "order") WHERE order_day IS NOT NULL'
    )
    db.execute("CREATE INDEX idx_trades_pending ON trades (class) WHERE pending AND void_entry IS NULL")
    db.execute("CREATE INDEX idx_decisions_respelled ON decisions (entry) WHERE kind = 'firm_respelled'")
    db.execute("CREATE INDEX idx_trades_confirmed ON trades (class, confirm_entry) WHERE confirm_entry IS NOT NULL")
    db.execute("CREATE INDEX idx_trades_void ON trades (class, void_entry) WHERE void_entry IS NOT NULL")
    db.execute(
        "INSERT INTO given_times SELECT entry, at, recorded_at, json_extract(command, '$.do') AS name, "
        "json_extract(command, '$.by') AS sender FROM journal WHERE at != recorded_at AND CASE "
        "WHEN json_valid(command) THEN sender IS NOT NULL OR name NOT IN "
        "('order', 'cancel_order', 'book', 'unbook', 'quote') END"
    )
    db.execute("PRAGMA user_version = 2")


@migrations()
def format_3(db: Database) -> None:
    """Only adds, as format 2 did."""
    for table, columns in {"fills": "order_by order_source against_by against_source", "trades": "awaits"}.items():
        for column in columns.split():
            db.table(table).add_column(column, str)
    db.table("fills").add_column("former_price", str)
    db.execute(
        "CREATE INDEX idx_decisions_challenges ON decisions (kind, json_extract(details, '$.id')) "
        "WHERE kind = 'fill_challenged' OR kind = 'challenge_ruled' OR kind = 'fill_adjusted'"
    )
    db.execute("PRAGMA user_version = 3")
