"""The units behind a fill, the ratio behind the units, and the trades behind the ratio."""

from fractions import Fraction

from terminal.floor import events as e
from terminal.floor.entitlements import holder_units
from terminal.floor.wording import counted
from terminal.journal.records import Row
from terminal.rules.review import Review, Standing, arithmetic_of
from terminal.views.document import Cell, DocumentTable, Section, percent, rounded
from terminal.views.own_trades import holder_trades, period_entry, standing_of, takes_in
from terminal.views.phrases import moment, number, said, span
from terminal.views.source import Source
from terminal.views.why.scene import Scene


def how_earned(source: Source, scene: Scene, fill: e.Fill) -> list[Section]:
    """Nothing under a method whose seats are not earned."""
    review, holder = scene.listed.review, fill.holder
    if review is None or holder is None:
        return []
    fixed_at = period_entry(source.records, scene.listed.symbol, scene.entry)
    sections = [_units(scene, review, holder, fill, _recomputed(source, scene, fixed_at))]
    if standing := standing_of(review, holder):
        sections.append(Section("The ratio", _ratio(review, standing)))
    return [*sections, _trades(source, scene, review, holder, fixed_at)]


def _recomputed(source: Source, scene: Scene, fixed_at: int) -> list[str]:
    row = source.records.row("SELECT * FROM decisions WHERE entry = ? AND kind = 'units_recomputed'", fixed_at)
    if row is None:
        return []
    when = moment(row["at"], scene.floor.state.time_zone)
    return [f"{row['by']} had the period's units worked out again at {when}, saying {said(row['reason'])}"]


def _units(scene: Scene, review: Review, holder: str, fill: e.Fill, recomputed: list[str]) -> Section:
    listed = scene.listed
    holders = holder_units(scene.floor.crowd(listed).members, listed.settings, review)
    ratio = review.ratios.get(holder, 0)
    newcomers = sum(each.signed_on and not each.ratio for each in holders)
    sentences = [
        f"{holder} held {fill.units:,} of the {counted(fill.wheel, 'unit')} signed on, "
        f"{percent(fill.units, fill.wheel)}% of the wheel. "
        f"A unit was {counted(listed.settings.unit_contracts, 'contract')}.",
    ]
    if not ratio:
        sentences.append(f"{holder} had no ratio of 1% or more, and anyone signed on has at least one unit.")
    elif newcomers and listed.method.pools_firms and listed.settings.newcomers == "carve":
        shared, ratios = max(0, 100 - newcomers), sum(review.ratios.values())
        sentences.append(
            f"With one unit each for {counted(newcomers, 'newcomer')}, {shared} were shared by ratio: "
            f"{shared} × {ratio} ÷ {ratios} = {number(Fraction(shared * ratio, ratios))}. Shares are rounded down, "
            f"those left over go to the largest remainders, and nobody has less than one: {holder} has {fill.units}."
        )
    else:
        sentences.append(f"Its units are its ratio, {ratio}%.")
    rows = [(each.holder, "yes" if each.signed_on else "no", each.ratio, each.units) for each in holders]
    own = frozenset(index for index, each in enumerate(holders) if each.holder == holder)
    return Section(
        "The units", sentences + recomputed, DocumentTable(("Holder", "Signed on", "Ratio %", "Units"), rows, own)
    )


def _ratio(review: Review, standing: Standing) -> list[str]:
    holder, sums, weight = standing.holder, arithmetic_of(review)[standing.holder], review.trades_weight_percent
    window = span(review.review_from, review.review_to)
    if standing.days:
        window = f"{holder}'s last {counted(len(standing.days), 'day')} with a counting trade within {window}"
    sentences = [
        f"Ratios for {span(review.starts, review.ends)} were earned in {window}. "
        f"{holder} had {counted(standing.trades, 'trade')} for {counted(standing.contracts, 'contract')}; "
        f"the crowd had {review.trades:,} for {review.contracts:,}."
    ]
    if (review.starts - review.review_to).days > 1:
        sentences.append(
            f"No trading day fell between {review.review_to} and {review.starts}, so the review ends there."
        )
    if review.cap is not None:
        effect = f"None of {holder}'s was larger."
        if standing.capped_trades:
            effect = (
                f"That cut {standing.capped_trades:,} of {holder}'s, "
                f"leaving it {number(sums.eligible_contracts)} eligible contracts."
            )
        sentences.append(
            f"One trade counts for at most {review.cap_percent}% of {review.contracts:,}, "
            f"which is {number(review.cap)}. {effect}"
        )
    by_contracts = f"{100 - weight} × {number(sums.eligible_contracts)} ÷ {number(sums.all_eligible_contracts)}"
    outcome = f"{_before_rounding(sums.a + sums.b, standing.ratio)}, and to the nearest whole percent {standing.ratio}%"
    if not weight:
        return [*sentences, f"Contracts alone count: {by_contracts} = {outcome}."]
    return [
        *sentences,
        f"For eligible contracts: {by_contracts} = {number(sums.a)}. "
        f"For trades: {weight} × {standing.trades:,} ÷ {review.trades:,} = {number(sums.b)}.",
        f"Together that is {outcome}.",
    ]


def _before_rounding(value: Fraction, ratio: int) -> str:
    """30.499 must not read as 30.50 beside a ratio of 30."""
    return f"just under {ratio}.5" if Fraction(rounded(value)) == ratio + Fraction(1, 2) else number(value)


def _trades(source: Source, scene: Scene, review: Review, holder: str, fixed_at: int) -> Section:
    listed, records = scene.listed, source.records
    trades = holder_trades(
        records, source.scope, listed.symbol, listed.settings.method, holder, review.review_from, review.review_to
    )
    rows: list[tuple[Cell, ...]] = []
    counting = 0
    for trade in trades:
        note = _why_not_counted(trade, fixed_at, review, holder)
        counted_for = Fraction(0)
        if note is None:
            counting += 1
            counted_for = Fraction(min(trade["contracts"], review.cap or trade["contracts"]))
            notes = ["Capped"] * (counted_for < trade["contracts"]) + ["Voided since"] * bool(trade["void_entry"])
            note = ". ".join(notes)
        rows.append((trade["date"], trade["id"], trade["member"], trade["contracts"], rounded(counted_for), note))
    if not rows:
        return Section("The trades", [f"{holder} had no trade from {span(review.review_from, review.review_to)}."])
    sentences = [
        f"{counting:,} of these counted, as they stood when the ratios were fixed. "
        "A trade that is entered, confirmed, corrected or voided later changes the next period, never this fill."
    ]
    standing = standing_of(review, holder)
    if standing and (hidden := standing.trades - counting) > 0:
        sentences.append(f"Not shown: {counted(hidden, 'trade')} that {holder} made for another firm.")
    columns = ("Date", "Trade", "Member", "Contracts", "Counted for", "Note")
    return Section("The trades", sentences, DocumentTable(columns, rows))


def _why_not_counted(trade: Row, fixed_at: int, review: Review, holder: str) -> str | None:
    if trade["entry"] > fixed_at:
        return "Entered after the ratios were fixed"
    if trade["void_entry"] and trade["void_entry"] <= fixed_at:
        return "Void"
    if trade["confirm_entry"] and trade["confirm_entry"] > fixed_at:
        return "Confirmed after the ratios were fixed"
    if trade["pending"] and not trade["confirm_entry"]:
        return "No witness had confirmed it"
    if not trade["counts"]:
        return why_it_earns_nothing(trade["kind"], trade["in_person"])
    return None if takes_in(review, holder, trade["date"]) else "Before the member's review days"


def why_it_earns_nothing(kind: str, in_person: bool) -> str:
    return "Not an agency trade" if kind != "agency" else "Not assigned to the class" if in_person else "Not in person"
