"""Internal. What runs beside the floor file: the engine, members' sessions, and the answers to queries."""
