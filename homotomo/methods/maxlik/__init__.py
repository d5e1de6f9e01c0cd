"""Maximum likelihood over density matrices."""
