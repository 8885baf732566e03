"""Internal. The Classes page: all of a member's classes at once, and whether each is executing."""
