"""Repairing the links between nets and their parts, after Blender duplicated, deleted, appended or undid objects.

A part is a child object that a net owns under a role, such as its result. An orphan is a part whose net is gone.
"""

import bpy

from ..blender import Depsgraph, Object, is_editable, last_operator
from ..nets import parts, storage
from . import binding, detaching

#: In `parts.known_owners`: the net is in no collection, but was not deleted. Its parts are unlinked until it returns.
_NET_UNLINKED = -1


def objects_in_collections() -> set[Object]:
    """The objects in any collection. A deleted object stays in the file, in none, while anything points to it."""
    collections = [*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)]
    return {obj for collection in collections for obj in collection.objects}


def repair(depsgraph: Depsgraph | None) -> list[Object]:
    """Give every net parts of its own, remove those of deleted nets, and return the nets that are in use."""
    nets, with_role, tables = list[Object](), list[Object](), list[Object]()
    for obj in bpy.data.objects:
        if storage.is_net(obj):
            nets.append(obj)
        elif obj.is_property_set("rational_links") and obj.rational_links.role:  # type: ignore[attr-defined]
            with_role.append(obj)
        elif binding.is_table(obj):
            tables.append(obj)
    if not (nets or with_role or tables):
        return []
    in_collections = objects_in_collections()
    nets = [net for net in nets if net in in_collections]
    used_data: set[object] = set()
    children = {(obj.parent, obj.rational_links.role): obj for obj in with_role}
    for net in nets:
        if not storage.is_newer(net.data):
            for role in parts.roles(net):
                _repair_part(net, role, children.get((net, role)), in_collections, used_data)
    for obj in with_role:
        if _exists(obj) and obj.parent not in in_collections and parts.is_result(obj):
            _unbind_orphan(obj)
    for obj in with_role:
        if not (_exists(obj) and is_editable(obj)):
            continue
        if obj.rational_links.role and (parts.owner(obj) is None or obj.parent not in in_collections):
            _dispose_of_orphan(obj, in_collections)
        if _exists(obj) and not obj.rational_links.role:
            detaching.freeze(obj, depsgraph)
    binding.clean_up_tables(list(filter(_exists, tables)), in_collections)
    return nets


def _exists(obj: Object) -> bool:
    try:
        return bool(obj.name)
    except ReferenceError:
        return False


def _repair_part(net: Object, role: str, child: Object, in_collections: set[Object], used_data: set[object]) -> None:
    """Make sure that the net's part of this role is its own child, is in a collection, and has data of its own.

    `child` is a child of the net that has this role, or None. The two sets are updated.
    """
    part = net.rational_links.parts[role].object
    if not is_editable(net):
        if part is not None and part not in in_collections:
            parts.link_to_collections(net, part)
        return
    if part is not None and part.parent != net:
        # Either the net is a duplicate that still points to the original's part, or the user unparented the part.
        own = parts.known_owners.get(part.session_uid, net.session_uid) == net.session_uid
        if own and parts.owner(part) is None and part in in_collections:
            parts.release(net, role)
            part.rational_links.role = ""
            if role == parts.RESULT:
                detaching.note_unparented(net, part)
            return
        if child in in_collections:
            # A script copied the part too.
            part = net.rational_links.parts[role].object = child
        else:
            part = parts.adopt(net, role, part.copy())
            in_collections.add(part)
    if part is None or (
        part not in in_collections and parts.known_owners.get(part.session_uid, _NET_UNLINKED) != _NET_UNLINKED
    ):
        parts.remove(net, role)
        return
    if part not in in_collections:
        parts.link_to_collections(net, part)
        in_collections.add(part)
    parts.known_owners[part.session_uid] = net.session_uid
    if part.data is not None:
        if part.data in used_data or (is_editable(part) and not is_editable(part.data)):
            part.data = part.data.copy()
        used_data.add(part.data)


def _unbind_orphan(result: Object) -> None:
    """Unbind the result of a net in no collection. The binding is a user, which keeps a deleted net in the file.

    Whether the net was deleted or only unlinked shows in nothing but the last operator, which scripts do not record.
    So in doubt the net stays, without users, until the file is saved.
    """
    net = result.parent
    if is_editable(result) and binding.followed_net(result) == net:
        binding.unbind(result)
        if not net.users and last_operator() == "OBJECT_OT_delete":
            bpy.data.objects.remove(net)


def _dispose_of_orphan(obj: Object, in_collections: set[Object]) -> None:
    """Unlink the part if its net was only unlinked, delete it if the net was deleted, or else make it ordinary."""
    if (net := parts.owner(obj)) is not None and net.users == net.use_fake_user:
        parts.known_owners[obj.session_uid] = _NET_UNLINKED
        for collection in obj.users_collection if obj in in_collections else ():
            if collection.is_editable:
                collection.objects.unlink(obj)
    elif (obj.session_uid in parts.known_owners or not obj.users) and (
        obj.parent is None or obj.parent not in in_collections
    ):
        parts.delete(obj)
    elif obj in in_collections and not (storage.is_net(obj.parent) and storage.is_newer(obj.parent.data)):
        obj.rational_links.role = ""
