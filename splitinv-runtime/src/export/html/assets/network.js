// Draws a network as the paper does: nodes are round, and state that they share is a box.

/** The point at which a line from the middle of a box to `toward` leaves it. */
function rim(box, toward) {
  const [dx, dy] = [toward.x - box.x, toward.y - box.y];
  const [x, y] = [Math.abs(dx) / (box.width / 2), Math.abs(dy) / (box.height / 2)];
  const reach = (box.isRound ? Math.hypot(x, y) : Math.max(x, y)) || 1;
  return { x: box.x + dx / reach, y: box.y + dy / reach };
}

const along = (from, angle, length) => ({ x: from.x + length * Math.cos(angle), y: from.y + length * Math.sin(angle) });
const between = (a, b, share) => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });
const segment = (a, b, style) => svg('path', { class: style, d: `M${a.x} ${a.y}L${b.x} ${b.y}` });

/** The direction that is furthest from those taken at a node. It is then taken too. */
function freeAngle(node) {
  const taken = [...node.angles].sort((a, b) => a - b);
  const gaps = taken.map((angle, at) => (taken[at + 1] ?? taken[0] + 2 * Math.PI) - angle);
  const widest = gaps.indexOf(Math.max(...gaps));
  node.angles.push(taken.length ? (taken[widest] + gaps[widest] / 2 + Math.PI) % (2 * Math.PI) - Math.PI : Math.PI / 2);
  return node.angles.at(-1);
}

/**
 * Gives each of `nodes` and `tags` its place. They are the sizes of the nodes, and of what is written
 * on each link. Returns the room that a link has, across and down.
 */
function arrange(picture, nodes, tags) {
  const gap = picture.links.some((link) => link.isDirected) || nodes.length <= 16 ? 36 : 24;
  const onLines = tags.filter((_, at) => picture.links[at].members.length > 1);
  const room = (side) => most(nodes, (it) => it[side]) + Math.max(0, most(onLines, (it) => it[side])) + gap;
  const unit = { x: room('width'), y: room('height') + (onLines.some((it) => it.height) ? 10 : 0) };
  const regular = regularLayout(picture);
  const hubs = picture.links.flatMap((link, at) => (link.isBox && link.members.length > 1 ? [at] : []));
  const pairs = picture.links.flatMap((link, at) => {
    if (!link.isBox) return [link.members];
    return hubs.includes(at) ? link.members.map((member) => [member, nodes.length + hubs.indexOf(at)]) : [];
  });
  const boxes = [...nodes, ...hubs.map((at) => tags[at])];
  const points = regular ?? springs(boxes.length, pairs);
  // A hub needs a whole link's room to each leaf, and lines that cross need more.
  const isCrossed = (!regular || picture.shape.name === 'circle') && pairs.length > 1.5 * boxes.length;
  const radius = Math.hypot(points.at(-1).x, points.at(-1).y);
  const isSpoked = picture.shape.name === 'star' || (picture.shape.name === 'circle' && !pairs.length);
  const stretch = isSpoked && radius ? Math.max(1.1 / radius, 0.8) : isCrossed ? 1.35 : 1;
  if (picture.shape.name === 'tree') unit.x = Math.max(most(nodes, (it) => it.width) + 16, 2 * most(tags, (it) => it.width) + 12);
  if (!['line', 'tree', 'mesh', 'torus'].includes(picture.shape.name)) unit.y = Math.max(unit.y, 0.8 * unit.x);
  boxes.forEach((box, at) => Object.assign(box, { x: points[at].x * unit.x * stretch, y: points[at].y * unit.y * stretch }));
  separate(boxes);
  for (const [a, b] of pairs.filter(([a, b]) => a !== b).map((pair) => pair.map((at) => boxes[at]))) {
    a.angles?.push(Math.atan2(b.y - a.y, b.x - a.x));
    b.angles?.push(Math.atan2(a.y - b.y, a.x - b.x));
  }
  return unit;
}

/** The two stubs of a torus's link that leaves on one side and comes back on the other, if it does. */
function wrapAround(a, b, tag, unit) {
  const axis = Math.abs(a.x - b.x) > Math.abs(a.y - b.y) ? 'x' : 'y';
  if (b[axis] > a[axis]) return null;
  const moved = (from, share) => ({ x: from.x, y: from.y, [axis]: from[axis] + share * unit[axis] });
  Object.assign(tag, moved(a, 0.5));
  const ends = [moved(a, 0.75), moved(b, -0.6)];
  return { ends, paths: [segment(a, ends[0], 'wraps'), segment(ends[1], b, 'wraps')], from: ends[1] };
}

/** A line between two nodes. The `bend` sets parallel links apart, and the tag keeps clear of `obstacles`. */
function curve(a, b, tag, bend, obstacles) {
  const control = along(between(a, b, 0.5), Math.atan2(b.y - a.y, b.x - a.x) + Math.PI / 2, bend);
  const spots = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74].map((share) =>
    ({ ...tag, ...between(between(a, control, share), between(control, b, share), share) }));
  const isClear = (spot) => !tag.width || !obstacles.some((it) => overlap(spot, it));
  obstacles.push(Object.assign(tag, spots.find(isClear) ?? spots[0]));
  return { paths: [svg('path', { d: `M${a.x} ${a.y}Q${control.x} ${control.y} ${b.x} ${b.y}` })], from: control };
}

function loop(node, tag) {
  const angle = freeAngle(node);
  const reach = Math.hypot(node.width * Math.cos(angle), node.height * Math.sin(angle)) / 2;
  const [out, back] = [-0.55, 0.55].map((turn) => along(node, angle + turn, 1.6 * reach + 50));
  Object.assign(tag, along(node, angle, 1.05 * reach + 36 + tag.height / 2 + (Math.abs(Math.cos(angle)) * tag.width) / 2));
  return { paths: [svg('path', { d: `M${node.x} ${node.y}C${out.x} ${out.y} ${back.x} ${back.y} ${node.x} ${node.y}` })] };
}

/** Each link's lines. It also puts the link's tag on them. */
function route(picture, nodes, tags, unit) {
  const key = (link) => [...link.members].sort().join();
  const parallel = Map.groupBy(picture.links.filter((link) => !link.isBox), key);
  const obstacles = [...nodes];
  return picture.links.map((link, at) => {
    const [members, tag] = [link.members.map((member) => nodes[member]), tags[at]];
    const [a, b] = members;
    if (link.isBox) {
      if (!b) {
        const angle = freeAngle(a);
        const reach = Math.hypot((a.width + tag.width) * Math.cos(angle), (a.height + tag.height) * Math.sin(angle));
        Object.assign(tag, along(a, angle, reach / 2 + 22));
      }
      return { paths: members.map((member) => segment(member, tag)) };
    }
    if (a === b) return loop(a, tag);
    if (picture.shape.name === 'torus') return wrapAround(a, b, tag, unit) ?? curve(a, b, tag, 0, obstacles);
    const twins = parallel.get(key(link));
    const side = link.members[0] < link.members[1] ? 1 : -1;
    const bend = side * (twins.indexOf(link) - (twins.length - 1) / 2) * (50 + 2 * tag.height);
    return curve(a, b, tag, bend, obstacles);
  });
}

/**
 * Draws a picture. `sizes` holds those of its nodes, of its links' tags and of `shared`. Returns the
 * canvas, and an empty, placed group for each of them, which the caller fills.
 */
function drawNetwork(picture, sizes, options) {
  const nodes = sizes.nodes.map((size) => ({ ...size, angles: [] }));
  const tags = sizes.tags.map((size) => ({ ...size }));
  const unit = arrange(picture, nodes, tags);
  const routes = route(picture, nodes, tags, unit);
  const lines = routes.map(({ paths, from }, at) => {
    const link = picture.links[at];
    return svg('g', { class: 'line' }, paths, link.isDirected && arrowhead(from, rim(nodes[link.members[1]], from)));
  });
  const tips = routes.flatMap((it) => it.ends ?? []);

  const stubs = picture.nodes.map(({ hiddenLinks }, at) => {
    if (!hiddenLinks) return null;
    const [node, angle] = [nodes[at], freeAngle(nodes[at])];
    const edge = rim(node, along(node, angle, 1));
    const text = `+${grouped(hiddenLinks)}`;
    tips.push(along(edge, angle, 24 + (Math.abs(Math.cos(angle)) * textWidth([text])) / 2));
    return svg('g', { class: 'line' },
      svg('title', {}, `${counted(hiddenLinks, 'more link')}, not drawn`),
      segment(node, along(edge, angle, 16), 'wraps'),
      svg('text', { class: 'faint', transform: placed(tips.at(-1)) }, text));
  });

  const boxes = [...nodes, ...tags, ...tips.map((tip) => ({ ...tip, width: 8, height: 8 }))];
  // Where nothing else joins the nodes, `shared` lies among them. Elsewhere its lines would hide the links.
  const isCentre = picture.shape.name === 'circle' && !picture.links.length && nodes.length > 1;
  const below = most(boxes, (it) => it.y + it.height / 2) + sizes.shared.height / 2 + 18;
  const shared = { ...sizes.shared, x: isCentre ? 0 : mean(nodes, (it) => it.x), y: isCentre ? 0 : below };
  if (picture.hasShared) boxes.push(shared);
  const spokes = picture.hasShared && isCentre && svg('g', { class: 'line' }, nodes.map((it) => segment(it, shared, 'wraps')));

  const group = (style) => (box) => svg('g', { class: style, transform: placed(box) });
  const parts = { nodes: nodes.map(group('node')), tags: tags.map(group('tag')), shared: group('tag box')(shared) };
  picture.links.forEach((link, at) => parts.tags[at].classList.toggle('box', link.isBox === true));
  const drawn = canvas(boxes, options, spokes, lines, stubs, parts.tags, picture.hasShared && parts.shared, parts.nodes);
  return { canvas: drawn, lines, ...parts };
}

const boxFor = (lines) => ({ width: lines.length && textWidth(lines) + 14, height: lines.length && lines.length * LINE + 7 });

/** The network coloured by class. A click on a node calls `choose` with its class. */
function drawClasses(picture, choose) {
  const isCrowded = picture.nodes.length > 80;
  const isSparse = picture.nodes.length <= 3;
  const nodeLines = picture.nodes.map(({ name, process, population }) => {
    if (isCrowded) return [];
    if (!population) return [clip(name, 14)];
    if (!isSparse) return [`${grouped(population)}×`];
    return [`${process} ${clip(name, 14)}`, population > 1 ? `and ${grouped(population - 1)} more` : []].flat();
  });
  const ends = (link) => link.ends.filter((end) => end.length).map((end) => end.join(', '));
  const tagLines = picture.links.map((link) => {
    if (link.isBox) return [link.type];
    if (!link.ends || !isSparse) return [];
    const [a, b] = link.members.map((member) => picture.nodes[member].name);
    return a === b ? ends(link) : ends(link).map((end, at) => `${clip(at ? b : a, 14)} has ${end}`);
  });
  const round = (lines) => {
    const height = lines.length ? lines.length * LINE + 19 : 18;
    return { width: Math.max(height, textWidth(lines) + (lines.length > 1 ? 34 : 18)), height, isRound: true };
  };
  const sizes = { nodes: nodeLines.map(round), tags: tagLines.map(boxFor), shared: boxFor(['shared']) };
  const label = `A picture of ${counted(picture.nodes.length, 'node')} and ${counted(picture.links.length, 'link')}`;
  const drawn = drawNetwork(picture, sizes, { label, smallest: isCrowded ? 0.1 : 0.4 });
  picture.nodes.forEach((node, at) => {
    const title = `${node.population ? `${counted(node.population, 'node')} like node` : 'Node'} ${node.name} (${node.process})`;
    fill(tint(drawn.nodes[at], node.class), node.class == null ? {} : { onclick: () => choose(node.class) },
      [svg('title', {}, title), card(sizes.nodes[at], sizes.nodes[at].height / 2), textLines(nodeLines[at])]);
  });
  picture.links.forEach((link, at) => {
    drawn.lines[at].append(svg('title', {}, link.type ?? ends(link).join(' — ')));
    if (tagLines[at].length) refill(drawn.tags[at], card(sizes.tags[at], 2), textLines(tagLines[at]));
  });
  refill(drawn.shared, card(sizes.shared, 2), textLines(['shared']));
  return drawn;
}

