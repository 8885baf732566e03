"""Challenges: what a member may still challenge, what awaits a ruling, and what an official rules by."""
