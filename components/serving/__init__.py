"""What keeps a server up and fair when many people, or unfriendly requests, reach it at once."""
