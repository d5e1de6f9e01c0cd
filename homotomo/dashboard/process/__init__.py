"""What all of a server's pages share: workers, memory, assets and private hooks."""
