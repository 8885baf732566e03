"""Internal. Why a fill, an order, a ticket or a trade came out as it did."""
