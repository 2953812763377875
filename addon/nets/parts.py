"""A net's *parts*: the child objects that it owns, such as its result and its baked steps.

Each part has a *role*, a name that is unique within its net. The net holds a pointer to each part by role, so
appending a net from another file brings its parts along.
"""

from typing import Any

import bpy
from bpy.props import CollectionProperty, PointerProperty, StringProperty
from bpy.types import PropertyGroup

from .. import caches
from ..blender import TYPES, Object, is_editable
from . import storage

RESULT = "result"
#: Without this, a library override of a net would point to the linked parts again once the file is reopened.
_OVERRIDABLE: Any = {"LIBRARY_OVERRIDABLE"}

#: The net of every part that has been in a scene since the file was opened; both by `session_uid`. Only these parts
#: are deleted with their net.
known_owners: dict[int, int] = caches.declare(caches.Lifetime.FILE, {})


class RationalPart(PropertyGroup):
    """An object that belongs to a net. The item's name is its role."""

    object: PointerProperty(
        type=bpy.types.Object, name="Object", description="The object that has this role", override=_OVERRIDABLE
    )


class RationalLinks(PropertyGroup):
    parts: CollectionProperty(
        type=RationalPart, name="Parts", description="The objects that this net keeps up to date", override=_OVERRIDABLE
    )
    role: StringProperty(name="Role", description="What this object is to the net that is its parent")


def owner(obj: Object) -> Object | None:
    """Return the net that owns this object, or None if it is no part."""
    if obj is None or not storage.is_net(obj.parent):
        return None
    return obj.parent if get(obj.parent, obj.rational_links.role) == obj else None


def is_result(obj: Object) -> bool:
    return obj.parent is not None and owner(obj) is not None and obj.rational_links.role == RESULT


def get(net: Object, role: str) -> Object | None:
    """Return the net's part of this role, or None."""
    item = net.rational_links.parts.get(role)
    part = None if item is None else item.object
    return part if part is not None and part.parent == net else None


def roles(net: Object, prefix: str = "") -> list[str]:
    return [item.name for item in net.rational_links.parts if item.name.startswith(prefix)]


def add(net: Object, role: str, data: Any, name: str) -> Object:
    """Create a part with this mesh or curve `data`, in the net's collections. It replaces any other of that role."""
    remove(net, role)
    return adopt(net, role, bpy.data.objects.new(f"{net.name} {name}", data))


def adopt(net: Object, role: str, part: Object, collections: Any = None) -> Object:
    """Make an existing object the net's part, and link it to `collections`, by default the net's."""
    item = net.rational_links.parts.get(role) or net.rational_links.parts.add()
    item.name, item.object = role, part
    # Setting the parent clears this, and a copied part needs it to stay in place.
    inverse = part.matrix_parent_inverse.copy()
    part.parent, part.rational_links.role, part.matrix_parent_inverse = net, role, inverse
    link_to_collections(net, part, collections)
    return part


def link_to_collections(net: Object, part: Object, collections: Any = None) -> None:
    """Link a part to its net's collections. Passing them as `collections` saves Blender a search."""
    for collection in collections or net.users_collection:
        if is_editable(collection):
            collection.objects.link(part)
    known_owners[part.session_uid] = net.session_uid


def release(net: Object, role: str) -> Object | None:
    """Remove a part from the net's list, and return it as an ordinary object; None if there is no such part."""
    part = get(net, role)
    if (index := net.rational_links.parts.find(role)) >= 0:
        net.rational_links.parts.remove(index)
    if part is not None:
        part.rational_links.role = ""
    return part


def remove(net: Object, role: str) -> None:
    if (part := release(net, role)) is not None:
        delete(part)


def delete(obj: Object) -> None:
    """Remove an object, and its data if nothing else uses that."""
    data = obj.data
    bpy.data.batch_remove([obj, data] if data is not None and data.users == 1 else [obj])


CLASSES = (RationalPart, RationalLinks)


def register() -> None:
    TYPES.Object.rational_links = PointerProperty(
        type=RationalLinks,
        name="Rational Links",
        description="How a net and its result belong together",
        override=_OVERRIDABLE,
    )


def unregister() -> None:
    del TYPES.Object.rational_links
