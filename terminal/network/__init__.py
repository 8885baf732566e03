"""Internal. One floor on many workstations, over NATS JetStream. docs/operations.md describes it.

`errors`, `credentials` and `extra` can be imported without the optional extra. Call `require_extra` before any other.
"""
