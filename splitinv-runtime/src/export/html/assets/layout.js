// Where a network's nodes go, in units of about one link. Each layout takes the nodes in ascending
// order, and copes with a part of the network as well as with the whole.

/** Positions for ascending numbers, in which each run of missing numbers takes one place. */
function squeeze(numbers, cycle) {
  const distinct = [...new Set(numbers)].sort((a, b) => a - b);
  const gaps = distinct.map((number, at) => (at ? number - distinct[at - 1] : number + cycle - distinct.at(-1)));
  // A cycle is cut at its widest gap, so that neighbours across the seam stay together.
  const first = cycle ? gaps.indexOf(Math.max(...gaps)) : 0;
  const places = new Map();
  let next = 0;
  distinct.forEach((_, offset) => {
    const at = (first + offset) % distinct.length;
    if (offset && gaps[at] > 1) next += 1;
    places.set(distinct[at], next++);
  });
  return { places: numbers.map((number) => places.get(number)), length: next };
}

function onCircle(place, length) {
  const radius = length > 1 ? 0.5 / Math.sin(Math.PI / length) : 0;
  const angle = (2 * Math.PI * place) / length - Math.PI / 2 - (length % 2 ? 0 : Math.PI / length);
  return { x: radius * Math.cos(angle), y: radius * Math.sin(angle) };
}

/** Rows that run left and right in turn. */
function snake({ places, length }) {
  const columns = length <= 5 ? length : Math.max(4, Math.ceil(Math.sqrt(length * 1.5)));
  return places.map((place) => {
    const [column, y] = [place % columns, Math.floor(place / columns)];
    return { x: y % 2 ? columns - 1 - column : column, y };
  });
}

function grid(numbers, { width, height }, wraps) {
  const columns = squeeze(numbers.map((number) => number % width), wraps ? width : 0);
  const rows = squeeze(numbers.map((number) => Math.floor(number / width)), wraps ? height : 0);
  return numbers.map((_, at) => ({ x: columns.places[at], y: rows.places[at] }));
}

/** Leaves side by side under their parents, or around the root where they are many. */
function tree(count, pairs) {
  const children = Array.from({ length: count }, () => []);
  const roots = new Set(children.keys());
  for (const [parent, child] of pairs) {
    children[parent].push(child);
    roots.delete(child);
  }
  const points = [];
  let leaves = 0;
  const place = (node, y) => {
    const below = children[node].map((child) => place(child, y + 1));
    return (points[node] = { x: below.length ? mean(below, (it) => it.x) : leaves++, y });
  };
  roots.forEach((root) => place(root, 0));
  if (leaves <= 16 || roots.size > 1) return points;
  const step = Math.max(1, leaves / (2 * Math.PI * most(points, (it) => it.y)));
  const angle = (point) => (2 * Math.PI * point.x) / leaves;
  return points.map((it) => ({ x: it.y * step * Math.sin(angle(it)), y: -it.y * step * Math.cos(angle(it)) }));
}

/** The number of links between each two nodes. Separate parts lie a little further apart than any. */
function distances(count, pairs) {
  const near = Array.from({ length: count }, () => []);
  for (const [a, b] of pairs) {
    near[a].push(b);
    near[b].push(a);
  }
  const rows = near.map((_, start) => {
    const [row, queue] = [new Array(count).fill(-1), [start]];
    row[start] = 0;
    for (const node of queue) {
      for (const other of near[node].filter((it) => row[it] < 0)) {
        row[other] = row[node] + 1;
        queue.push(other);
      }
    }
    return row;
  });
  const apart = Math.max(2, 0.7 * most(rows, (row) => Math.max(...row)));
  return rows.map((row) => row.map((distance) => (distance < 0 ? apart : distance)));
}

/** A spring between each two nodes, as long as their distance. A fixed seed gives one picture. */
function springs(count, pairs) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const rows = distances(count, pairs);
  const points = rows.map(() => ({ x: random(), y: random() }));
  const all = rows.flatMap((row, a) => row.slice(0, a).map((length, b) => [points[a], points[b], length]));
  const [rounds, hottest] = [40, most(all, (spring) => spring[2]) ** 2];
  for (let round = 0; round < rounds; round++) {
    const heat = hottest * (0.02 / hottest) ** (round / (rounds - 1));
    for (let left = all.length; left > 0; left--) {
      const at = Math.floor(random() * left);
      const spring = all[at];
      [all[at], all[left - 1]] = [all[left - 1], spring];
      pull(spring[0], spring[1], spring[2], Math.min(1, heat / spring[2] ** 2));
    }
  }
  return levelled(points);
}

/** Moves two points this share of the way to being `length` apart. */
function pull(a, b, length, share) {
  const [dx, dy] = [a.x - b.x || 1e-6, a.y - b.y];
  const move = (share * (1 - length / Math.sqrt(dx * dx + dy * dy))) / 2;
  a.x -= move * dx;
  a.y -= move * dy;
  b.x += move * dx;
  b.y += move * dy;
}

/** The points, turned so that they spread most from left to right. */
function levelled(points) {
  const [x, y] = [mean(points, (it) => it.x), mean(points, (it) => it.y)];
  const skew = mean(points, (it) => 2 * (it.x - x) * (it.y - y));
  const angle = Math.atan2(skew, mean(points, (it) => (it.x - x) ** 2 - (it.y - y) ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return points.map((it) => ({ x: it.x * cos + it.y * sin, y: it.y * cos - it.x * sin }));
}

const overlap = (a, b) =>
  Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 6 && Math.abs(a.y - b.y) < (a.height + b.height) / 2 + 6;

/** Pushes apart the boxes that overlap. */
function separate(boxes) {
  for (let round = 0, hasMoved = true; hasMoved && round < 80; round++) {
    hasMoved = false;
    boxes.forEach((a, at) => {
      for (const b of boxes.slice(0, at).filter((it) => overlap(a, it))) {
        pull(a, b, Math.hypot(a.x - b.x, a.y - b.y) + 5, 1);
        hasMoved = true;
      }
    });
  }
}

/** The layout of a named topology, or null if the picture has none. */
function regularLayout({ shape, nodes, links }) {
  const numbers = nodes.map((node) => node.number);
  const around = (count) => Array.from({ length: count }, (_, at) => onCircle(at, count));
  switch (shape.name) {
    case 'circle':
      return around(nodes.length);
    case 'ring': {
      const { places, length } = squeeze(numbers, shape.width);
      // A short part of a ring is an arc that opens downwards.
      const gap = nodes.length < shape.width ? 2 : 0;
      if (gap && length > 12) return snake({ places, length });
      const turn = gap && (length + gap) / 2 + 1.5 + ((length + gap) % 2 ? 0 : 0.5);
      return places.map((place) => onCircle(place + turn, length + gap));
    }
    case 'line':
      return snake(squeeze(numbers, 0));
    case 'star':
      if (numbers[0] !== 0 || nodes.length < 3) return snake(squeeze(numbers, 0));
      return [{ x: 0, y: 0 }, ...around(nodes.length - 1)];
    case 'bipartite': {
      const rows = [numbers.filter((it) => it < shape.width), numbers.filter((it) => it >= shape.width)];
      return rows.flatMap((row, y) => row.map((_, at) => ({ x: at - (row.length - 1) / 2, y: y * Math.max(1.5, nodes.length / 4) })));
    }
    case 'tree':
      return tree(nodes.length, links.filter((link) => !link.isBox).map((link) => link.members));
    case 'mesh':
    case 'torus':
      return grid(numbers, shape, shape.name === 'torus');
    case 'quotient':
      return links.every(({ members: [a, b] }) => b - a <= 1) ? snake(squeeze(numbers, 0)) : null;
    default:
      return null;
  }
}

