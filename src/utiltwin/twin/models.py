"""Runs every kind's model in an order in which assets can take values from one another."""

from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter

import numpy as np

from utiltwin.kinds import Checked, Computed, Input, Link, Member, Values
from utiltwin.physics.arrays import Array, Flags
from utiltwin.plant.model import Asset, Plant
from utiltwin.twin.group import Evaluation, Group
from utiltwin.twin.steps import Steps

Address = tuple[Group, int]


class Models:
    def __init__(self, plant: Plant) -> None:
        self._topology = plant.topology
        alike: dict[object, list[Asset]] = defaultdict(list)
        for asset, depth in depths(plant).items():
            alike[depth, asset.kind, tuple(asset.options.items())].append(asset)
        self.groups = [Group(assets, plant.site.atmosphere) for assets in alike.values()]
        self.address = {asset: (group, column) for group in self.groups for column, asset in enumerate(group.assets)}
        self._feeds = {group: self._feeds_of(group) for group in self.groups}

    def evaluate(self, points: Array, steps: Steps) -> dict[Group, tuple[Evaluation, Flags]]:
        """Each group's evaluation, and where an input of its assets is unknown."""
        read = {group: group.read(points) for group in self.groups}
        given = {group: values for group, (values, _) in read.items()}
        known = dict(given)
        results = {}
        for group, (values, blind) in read.items():
            group.past.advance(steps.time, steps.elapsed, steps.covered)
            for feed in self._feeds[group]:
                taken = feed.take(known, len(points))
                values[feed.name] = np.array(np.broadcast_to(values[feed.name], blind.shape), order="F")
                values[feed.name][:, feed.columns] = taken
                blind[:, feed.columns] |= np.isnan(taken)
            members = self.members(group, given) if group.kind.sees_members else ()
            evaluation = group.evaluate(values, members)
            known[group] = vars(evaluation.model) | {f"{n}.expected": v for n, v in evaluation.expected.items()}
            results[group] = evaluation, blind
        return results

    def _feeds_of(self, group: Group) -> list["_Feed"]:
        takers: dict[tuple[str, Link], dict[int, list[Address]]] = defaultdict(dict)
        for column, asset in enumerate(group.assets):
            for name, (link, others) in asset.links.items():
                takers[name, link][column] = [self.address[other] for other in others]
        return [_Feed(name, link, sources) for (name, link), sources in takers.items()]

    def members(self, group: Group, given: dict[Group, Values]) -> list[list[Member]]:
        @cache
        def member(asset: Asset) -> Member:
            its, column = self.address[asset]
            own = slice(column, column + 1)
            values = {name: v[:, own] if isinstance(v, np.ndarray) else v for name, v in given[its].items()}
            present = {name: flags[:, own] for name, flags in its.present.items()}
            feeders = tuple(feeder.name for feeder in self._topology.upstream[asset])
            return Member(asset.name, its.kind(values, present, its.past), asset.start, asset.end, feeders)

        return [
            [member(other) for other in [asset] * group.kind.is_member + self._topology.find(asset, "connected")]
            for asset in group.assets
        ]


def depths(plant: Plant) -> dict[Asset, int]:
    """How many models must run before each asset's, in rising order."""
    waits_for = {
        asset: [other for link, others in asset.links.values() for other in others if _is_computed(other, link.field)]
        for asset in plant.assets.values()
    }
    depth = dict.fromkeys(waits_for, 0)
    for asset in TopologicalSorter(waits_for).static_order():
        depth[asset] = max((depth[other] + 1 for other in waits_for[asset]), default=0)
    return dict(sorted(depth.items(), key=lambda item: item[1]))


def _is_computed(asset: Asset, name: str) -> bool:
    field = asset.kind.fields.get(name)
    if isinstance(field, Input):
        derived = isinstance(field, Checked) and field.measured_from is not None
        return name not in asset.inputs and (derived or name in asset.links)
    return field is None or isinstance(field, Computed)


class _Feed:
    """One linked input of a group: where its terms stand, and how they combine."""

    def __init__(self, name: str, link: Link, sources: dict[int, list[Address]]) -> None:
        self.name, self.link = name, link
        self.columns = np.array(list(sources))
        terms = [address for addresses in sources.values() for address in addresses]
        self._terms = len(terms)
        self._starts = np.cumsum([0, *map(len, sources.values())])[:-1]
        places: dict[Group, list[tuple[int, int]]] = defaultdict(list)
        for term, (group, column) in enumerate(terms):
            places[group].append((term, column))
        self._places = {group: np.array(pairs).T for group, pairs in places.items()}

    def take(self, known: dict[Group, Values], rows: int) -> Array:
        terms = np.empty((rows, self._terms), order="F")
        for group, (places, columns) in self._places.items():
            value = known[group][self.link.field]
            if np.shape(value)[1:] != (len(group.assets),):
                value = np.broadcast_to(value, (rows, len(group.assets)))
            terms[:, places] = value[:, columns]
        if self._terms == len(self.columns):
            return terms
        if self.link.how != "mean":
            combine = {"sum": np.add, "max": np.fmax, "min": np.fmin}[self.link.how]
            return np.asarray(combine.reduceat(terms, self._starts, axis=1))
        unknown = np.isnan(terms)
        total = np.add.reduceat(np.where(unknown, 0, terms), self._starts, axis=1)
        return np.asarray(total / np.add.reduceat(~unknown, self._starts, axis=1, dtype=float))
