// Lays a flow diagram out in layers, each fed by those before it.

const SWEEPS = 8;
const mean = (numbers) => numbers.reduce((sum, each) => sum + each) / numbers.length;

/** The layer of each name. A link that closes a loop is left to run backwards. */
function ranks(names, links) {
  const feeds = new Map(names.map((name) => [name, []]));
  const fed = new Set(links.map(([, to]) => to));
  links.forEach(([from, to]) => feeds.get(from).push(to));

  const order = [];
  const seen = new Set();
  function visit(name) {
    if (seen.has(name)) return;
    seen.add(name);
    feeds.get(name).forEach(visit);
    order.unshift(name);
  }
  [...names.filter((name) => !fed.has(name)), ...names].forEach(visit);
  const onward = (name) => feeds.get(name).filter((next) => order.indexOf(next) > order.indexOf(name));

  const rank = new Map(names.map((name) => [name, 0]));
  for (const name of order)
    onward(name).forEach((next) => rank.set(next, Math.max(rank.get(next), rank.get(name) + 1)));
  // Pull each source up to what it feeds, so that it needs no long link.
  for (const name of names.filter((name) => !fed.has(name) && onward(name).length)) {
    rank.set(name, Math.min(...onward(name).map((next) => rank.get(next))) - 1);
  }
  return rank;
}

/** Layers of stops, and for each link its stops in the direction of the layers. A stop is `{ name, before, after }`.
 * One without a name keeps a lane free for a link that passes its layer. */
export function layered(names, links) {
  const rank = ranks(names, links);
  const layers = [];
  function stop(layer, name) {
    (layers[layer] ??= []).push({ name, before: [], after: [] });
    return layers[layer].at(-1);
  }
  const stops = new Map(names.map((name) => [name, stop(rank.get(name), name)]));
  const routes = links.map(([from, to]) => {
    const backwards = rank.get(from) > rank.get(to);
    const [first, last] = backwards ? [to, from] : [from, to];
    const lanes = Array.from({ length: rank.get(last) - rank.get(first) - 1 }, (_, index) =>
      stop(rank.get(first) + index + 1),
    );
    const route = [stops.get(first), ...lanes, stops.get(last)];
    route.slice(1).forEach((each, index) => {
      each.before.push(route[index]);
      route[index].after.push(each);
    });
    return { route, backwards };
  });
  return { layers: layers.filter(Boolean), routes };
}

/** Gives each stop, which has a `breadth`, its centre `across` the flow: as near its neighbours as there is room. */
export function spread(layers) {
  layers.forEach((layer) => pack(layer, () => 0));
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    const [order, side] = sweep % 2 ? [layers.toReversed(), "after"] : [layers, "before"];
    for (const layer of order) {
      const wish = new Map(
        layer.map((stop) => [stop, mean((stop[side].length ? stop[side] : [stop]).map((each) => each.across))]),
      );
      layer.sort((a, b) => wish.get(a) - wish.get(b));
      pack(layer, (stop) => wish.get(stop));
    }
  }
}

/** Stops that would overlap move as one block, to the mean of their wishes. */
function pack(layer, wish) {
  const blocks = [];
  let edge = 0;
  for (const stop of layer) {
    const packed = edge + stop.breadth / 2;
    edge += stop.breadth;
    blocks.push([{ stop, packed, shift: wish(stop) - packed }]);
    while (blocks.length > 1 && shiftOf(blocks.at(-2)) > shiftOf(blocks.at(-1))) blocks.at(-2).push(...blocks.pop());
  }
  blocks.forEach((block) => block.forEach(({ stop, packed }) => (stop.across = packed + shiftOf(block))));
}

const shiftOf = (block) => mean(block.map(({ shift }) => shift));
