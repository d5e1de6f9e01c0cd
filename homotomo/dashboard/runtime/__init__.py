"""What keeps one page in step with its settings, and runs its work in the background."""
