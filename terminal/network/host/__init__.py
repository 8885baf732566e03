"""What runs at a host: replication through the stream, takeover, and the answers to desks."""
