"""Internal. The Position page: what a trader or their firm bought and sold."""
