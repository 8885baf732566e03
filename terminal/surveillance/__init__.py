"""Internal. Look through the record for gaming that the rules allow or cannot stop. Each file finds one kind."""
