"""Internal. Members, their passphrases and FIX logons: commands, events and their handlers."""
