"""The zone editor: a dock and a map tool."""
