"""Internal. The Entitlements page: my units, what I got against what I was due, and what would gain a unit."""
