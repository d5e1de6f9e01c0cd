"""A file or folder for each tab. A view declares its `parts`, and those that change are drawn."""
