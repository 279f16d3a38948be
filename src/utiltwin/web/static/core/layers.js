// Lays a flow diagram out in layers, each fed by those before it.

/** The names in each layer, in an order that keeps links short. A link that closes a loop is left to run backwards. */
export function layers(names, links) {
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

  const depth = new Map(names.map((name) => [name, 0]));
  for (const name of order) onward(name).forEach((next) => depth.set(next, Math.max(depth.get(next), depth.get(name) + 1)));
  // Pull each up to what it feeds, so that a short branch needs no long link.
  for (const name of order.toReversed()) {
    if (onward(name).length) depth.set(name, Math.min(...onward(name).map((next) => depth.get(next))) - 1);
  }

  const found = [];
  names.forEach((name) => (found[depth.get(name)] ??= []).push(name));
  const place = new Map();
  const centre = (layer) => layer.forEach((name, index) => place.set(name, index - (layer.length - 1) / 2));
  found.forEach(centre);
  for (const [sweep, own, other] of [[found, 1, 0], [found.toReversed(), 0, 1], [found, 1, 0]]) {
    for (const layer of sweep) {
      const pull = (name) => {
        const near = links.filter((link) => link[own] === name).map((link) => place.get(link[other]));
        return near.length ? near.reduce((sum, each) => sum + each) / near.length : place.get(name);
      };
      const pulls = new Map(layer.map((name) => [name, pull(name)]));
      centre(layer.sort((a, b) => pulls.get(a) - pulls.get(b)));
    }
  }
  return found;
}
