"""Internal. The FIX 4.2 and 4.4 gateway: orders and quotes in, execution reports and drop copy out."""
