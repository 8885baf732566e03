"""Internal. Why a fill, an order or a crowd ticket came out as it did, from the floor as it stood then."""
