"""Internal. The live log of fills, which stays quick with millions of rows."""
