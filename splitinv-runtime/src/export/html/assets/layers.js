// Lays a transition graph out in layers, from the initial states down.

/**
 * Places `states`, which are boxes in breadth-first order. Each of `edges` has an `upper` and a later
 * `lower` state, and a `label` box. It gets a `chain` of boxes, one in each layer between its ends, so
 * that it runs past states and not through them. The label is one of them.
 */
function layOutInLayers(states, edges) {
  // States take the even layers, which leaves the odd ones for labels.
  states.forEach((state) => Object.assign(state, { layer: 0, above: [], below: [] }));
  for (const { upper, lower } of [...edges].sort((a, b) => states.indexOf(a.upper) - states.indexOf(b.upper))) {
    lower.layer = Math.max(lower.layer, upper.layer + 2);
  }
  const layers = Array.from({ length: most(states, (it) => it.layer) + 1 }, () => []);
  states.forEach((state) => layers[state.layer].push(state));
  for (const edge of edges) {
    const span = edge.lower.layer - edge.upper.layer;
    const middle = 2 * Math.floor(span / 4);
    edge.chain = Array.from({ length: span - 1 }, (_, at) =>
      Object.assign(at === middle ? edge.label : { width: 0, height: 0 }, { layer: edge.upper.layer + 1 + at, above: [], below: [] }));
    edge.chain.forEach((box) => layers[box.layer].push(box));
    [edge.upper, ...edge.chain, edge.lower].reduce((upper, lower) => {
      upper.below.push(lower);
      lower.above.push(upper);
      return lower;
    });
  }
  untangle(layers);
  for (let round = 0; round < 200; round++) {
    (round % 2 ? layers.toReversed() : layers).forEach(settle);
  }
  for (let round = 0; round < 3; round++) {
    for (const edge of edges) straighten(edge.chain, layers);
  }
  let top = 0;
  for (const layer of layers) {
    const depth = most(layer, (it) => it.height);
    layer.forEach((box) => Object.assign(box, { y: top + depth / 2, depth }));
    top += depth + Math.min(46, 16 + 2 * layer.length);
  }
}

/** Sorts each layer by where its neighbours lie, down and up in turn, and keeps the best order met. */
function untangle(layers) {
  const number = (layer) => layer.forEach((box, at) => (box.x = at));
  layers.forEach(number);
  let best = { crossings: Infinity };
  for (let round = 0; round < 24; round++) {
    const side = round % 2 ? 'below' : 'above';
    for (const layer of round % 2 ? layers.toReversed() : layers) {
      const wish = new Map(layer.map((box) => [box, box[side].length ? mean(box[side], (it) => it.x) : box.x]));
      // Now and then ties go the other way, which shakes the order out of a rut.
      if (round % 4 > 1) layer.reverse();
      number(layer.sort((a, b) => wish.get(a) - wish.get(b)));
    }
    const crossings = layers.reduce((sum, layer) => sum + crossingsBelow(layer), 0);
    if (crossings < best.crossings) best = { crossings, layers: layers.map((layer) => [...layer]) };
  }
  layers.splice(0, layers.length, ...best.layers);
}

function crossingsBelow(layer) {
  const ends = layer.flatMap((box) => box.below.map((it) => it.x).sort((a, b) => a - b));
  return ends.reduce((sum, end, at) => sum + ends.slice(0, at).filter((earlier) => earlier > end).length, 0);
}

/** How far apart the middles of two boxes side by side must be. */
const spacing = (left, right) => (left.width + right.width) / 2 + (left.after ?? 0) + (right.before ?? 0) + 14;

/** Moves a layer's boxes as near to their neighbours as their order and widths allow. */
function settle(layer) {
  const blocks = [];
  layer.forEach((box, at) => {
    const near = [...box.above, ...box.below];
    box.offset = at && layer[at - 1].offset + spacing(layer[at - 1], box);
    let block = { boxes: [box], shift: (near.length ? mean(near, (it) => it.x) : box.x) - box.offset };
    // Boxes that would overlap move as one.
    while (blocks.length && blocks.at(-1).shift > block.shift) {
      const last = blocks.pop();
      const boxes = [...last.boxes, ...block.boxes];
      block = { boxes, shift: (last.shift * last.boxes.length + block.shift * block.boxes.length) / boxes.length };
    }
    blocks.push(block);
  });
  blocks.forEach(({ boxes, shift }) => boxes.forEach((box) => (box.x = box.offset + shift)));
}

/** Lines up as long runs of a chain's boxes as the boxes beside them allow. */
function straighten(chain, layers) {
  const runs = [];
  for (const box of chain) {
    const at = layers[box.layer].indexOf(box);
    const [left, right] = [layers[box.layer][at - 1], layers[box.layer][at + 1]];
    const low = left ? left.x + spacing(left, box) : -Infinity;
    const high = right ? right.x - spacing(box, right) : Infinity;
    const run = runs.at(-1);
    if (run && low <= run.high && run.low <= high) {
      Object.assign(run, { boxes: [...run.boxes, box], low: Math.max(low, run.low), high: Math.min(high, run.high) });
    } else {
      runs.push({ boxes: [box], low, high });
    }
  }
  for (const { boxes, low, high } of runs) {
    const x = Math.max(low, Math.min(high, mean(boxes, (it) => it.x)));
    boxes.forEach((box) => (box.x = x));
  }
}

