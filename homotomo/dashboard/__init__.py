"""The Panel page: settings → a scene → views, kept in step by one updater for each visitor."""
