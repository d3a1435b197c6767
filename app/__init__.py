"""The interactive page that `udpp app` serves. It needs the extra `app`."""
