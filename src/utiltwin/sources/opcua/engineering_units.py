"""The units that a server states for its variables."""

import math
from collections.abc import Sequence

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.uaerrors._base import UaStatusCodeError

from utiltwin.sources.opcua.node_ids import resolve
from utiltwin.sources.opcua.session import Session, standard_node
from utiltwin.sources.opcua.settings import OpcUaPoint
from utiltwin.units import UnitError, parse_unit

# To the unit library these letters alone are coulomb and farad.
_SPELLINGS = {"C": "degC", "F": "degF"}


async def stated_units(session: Session, nodes: Sequence[ua.NodeId]) -> list[str]:
    """Each variable's unit as the server spells it; empty where it states none."""
    step = ua.RelativePathElement(standard_node(ObjectIds.HasProperty), TargetName=ua.QualifiedName("EngineeringUnits"))
    step.IsInverse = False  # type: ignore[assignment]
    properties: dict[int, ua.NodeId] = {}
    for first in range(0, len(nodes), session.browse_limit):
        paths = [ua.BrowsePath(node, ua.RelativePath([step])) for node in nodes[first : first + session.browse_limit]]
        try:
            results = await session.client.uaclient.translate_browsepaths_to_nodeids(paths)
        except UaStatusCodeError:  # the smallest servers lack this service
            break
        for index, result in enumerate(results, first):
            if result.Targets:
                properties[index] = local(result.Targets[0].TargetId)
    units = [""] * len(nodes)
    for index, stated in zip(properties, await session.read(list(properties.values())), strict=True):
        if isinstance(stated, ua.EUInformation):
            text = (stated.DisplayName.Text or "").strip()
            units[index] = _SPELLINGS.get(text, text)
    return units


def local(node: ua.NodeId) -> ua.NodeId:
    """A plain id for an expanded one, which requests do not take."""
    return ua.NodeId(node.Identifier, node.NamespaceIndex)


async def find_wrong_units(session: Session, points: Sequence[OpcUaPoint]) -> dict[int, str]:
    namespaces = await session.namespaces()
    stated = await stated_units(session, [resolve(point.node, namespaces) or ua.NodeId() for point in points])
    return {
        index: f'The server gives it in "{unit}", but the plant file says ' + (f'"{p.unit}".' if p.unit else "no unit.")
        for index, (p, unit) in enumerate(zip(points, stated, strict=True))
        if unit and (p.scale, p.offset) == (1, 0) and _differ(unit, p.unit)
    }


def _differ(stated: str, configured: str) -> bool:
    """Servers seldom say gauge or absolute, so that counts only where both do."""
    try:
        theirs, ours = parse_unit(stated), parse_unit(configured)
    except UnitError:
        return False
    same_size = theirs.base == ours.base and math.isclose(theirs.factor, ours.factor, rel_tol=1e-6)
    same_zero = math.isclose(theirs.offset, ours.offset, abs_tol=1e-6) and theirs.datum in (None, ours.datum)
    return not (same_size and same_zero)
