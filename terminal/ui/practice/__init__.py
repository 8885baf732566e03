"""Internal. Practice floors in the window: choosing or making one, and the controls that it has."""
