"""What a host can be doing, in the words that `serve` and `network status` print."""

ACTIVE, STANDING_BY, CATCHING_UP = "active", "standing by", "catching up"
UPLOADING = "moving the floor's history onto the network"
NO_FLOOR = "waiting for the host that holds the floor, since its own file and the network are both empty"
