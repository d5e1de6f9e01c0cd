"""What a page holds: settings, samples, the scene that follows from them, and its link."""
