"""Internal. What a member or a firm has bought and sold."""
