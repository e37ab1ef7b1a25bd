"""The physics of the Earth that the methods share."""
