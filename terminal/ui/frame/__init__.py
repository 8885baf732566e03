"""Internal. What surrounds the pages: header, class list, banner, status, logins and menus."""
