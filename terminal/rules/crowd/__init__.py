"""Internal. How an order is split among those who answer for it in the crowd."""
