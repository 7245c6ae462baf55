"""From what cameras saw to the flight of a fireball. `docs/cameras.md` explains the method."""
