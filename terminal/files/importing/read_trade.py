"""A row's trade, with what is needed to weigh it against the file's other rows and against the floor."""

from typing import Literal

from msgspec import Struct

from terminal.floor.commands import Trade

Role = Literal["execution", "order", "cancellation", "marked", "correction"]
"""A `marked` row has a code for cancelled, which may stand on the trade, on its cancellation or on both."""


class ReadTrade(Struct, gc=False):
    row: int
    trade: Trade  # Its id is empty if the row gave none.
    minute: str
    option: str  # The series, even where the trade cannot keep it, or else the class.
    is_negative: bool = False
    role: Role = "execution"
    order_id: str = ""
    original_id: str = ""  # The trade that it cancels or corrects.
    is_series_inferred: bool = False  # An earlier import may have recorded this row with its class alone.

    @property
    def is_sale(self) -> bool:
        return self.trade.side == "sell"
