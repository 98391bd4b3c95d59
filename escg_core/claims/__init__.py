"""Published numbers beside ours. A verdict follows from our interval and a stated range."""
