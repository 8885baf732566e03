"""Challenging a fill, and the ruling that lets it stand, adjusts its price or busts it."""
