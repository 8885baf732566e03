"""Internal. A firm's signed statement: its text, and checking it without the floor."""
