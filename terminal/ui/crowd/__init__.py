"""Internal. The Crowd page: the ticket that splits an order, past tickets, and rulings on them."""
