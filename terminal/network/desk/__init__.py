"""What runs at a workstation. It holds no journal, and reaches the floor only by calls to the active host."""
