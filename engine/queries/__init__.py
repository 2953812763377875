"""Searches on shapes that many tools share."""
