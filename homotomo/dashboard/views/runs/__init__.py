"""The Runs tab: kept runs, and several of them compared."""
