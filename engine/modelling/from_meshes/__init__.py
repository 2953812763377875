"""Patches from polygon meshes: the Catmull-Clark surface, and curved triangles."""
