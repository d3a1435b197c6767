"""The steps of the page. Each has its `layout`, and `register` adds its callbacks."""
