"""One small view a file. Each declares its `parts`, and the updater draws those that changed."""
