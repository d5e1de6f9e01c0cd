"""The tabs and the sidebar. A view declares its `parts`, and those that change are drawn."""
