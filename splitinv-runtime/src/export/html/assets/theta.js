// One θ: its transition graph, as in the paper's figure, and its states as a table.

/** A state's lines. Like neighbours are counted in a list such as `1 × {…}, 2 × {…}`, one to a line. */
function stateLines(fields, values) {
  const lines = fields.flatMap((field, at) => {
    const counts = values[at].split(/(?<=\}), /);
    return values[at].includes(' × {') ? counts.map((count) => count.replace(/[{}]/g, '').replace(/([^\s:]+): (true|false)\b/g, (_, name, value) => brief(name, value))) : brief(field, values[at], at === 0);
  });
  const shown = lines.length > 8 ? [...lines.slice(0, 7), '…'] : lines;
  return shown.length ? shown.map((line) => clip(line, 36)) : ['no variables'];
}

/** One edge for all of a node's own steps between two states, and another for interference. */
function bundleEdges(states, transitions) {
  const key = ({ from, to, rule }) => [Math.min(from, to), Math.max(from, to), rule == null].join();
  return [...Map.groupBy(transitions, key).values()].map((all) => {
    const [{ from, to, rule }] = all;
    const [down, up] = [all.filter((it) => it.from <= it.to), all.filter((it) => it.from > it.to)];
    const mark = (it) => (down.length && up.length ? (it.from < it.to ? '↓ ' : '↑ ') : '');
    const lines = rule == null ? [] : [...down, ...up].map((it) => mark(it) + it.rule);
    return {
      upper: states[Math.min(from, to)],
      lower: states[Math.max(from, to)],
      goesDown: down.length > 0,
      goesUp: up.length > 0,
      isInterference: rule == null,
      lines,
      label: { width: textWidth(lines), height: lines.length * LINE },
    };
  });
}

/** Where an edge meets a state: edges spread along its top or bottom, in the order of their next boxes. */
function anchor(state, side, next) {
  const order = state[side].toSorted((a, b) => a.x - b.x);
  const x = state.x + state.width * ((order.indexOf(next) + 1) / (order.length + 1) - 0.5);
  return { x, y: state.y + (side === 'below' ? state.height : -state.height) / 2 };
}

/** A smooth path down through the points, which never swings wide of them. */
function spline(points) {
  const slope = (a, b) => (a && b ? (b.x - a.x) / (b.y - a.y) : 0);
  const tangents = points.map((point, at) => {
    const [before, after] = [slope(points[at - 1], point), slope(point, points[at + 1])];
    return before * after > 0 ? (2 * before * after) / (before + after) : 0;
  });
  const curves = points.slice(1).map((to, at) => {
    const [from, reach] = [points[at], (to.y - points[at].y) * 0.45];
    return `C${from.x + tangents[at] * reach} ${from.y + reach} ${to.x - tangents[at + 1] * reach} ${to.y - reach} ${to.x} ${to.y}`;
  });
  return `M${points[0].x} ${points[0].y}${curves.join('')}`;
}

function drawEdge({ upper, lower, chain, goesDown, goesUp }) {
  const [start, end] = [anchor(upper, 'below', chain[0]), anchor(lower, 'above', chain.at(-1))];
  // The line runs straight through each layer of states, and into each arrowhead.
  const through = ({ x, y, depth, layer }) => (layer % 2 ? { x, y } : [{ x, y: y - depth / 2 }, { x, y: y + depth / 2 }]);
  const points = [
    start,
    { x: start.x, y: upper.y + upper.depth / 2 + (goesUp ? 6 : 1) },
    ...chain.flatMap(through),
    { x: end.x, y: lower.y - lower.depth / 2 - (goesDown ? 6 : 1) },
    end,
  ];
  return [
    svg('path', { d: spline(points) }),
    goesDown && arrowhead({ x: end.x, y: end.y - 1 }, end),
    goesUp && arrowhead({ x: start.x, y: start.y + 1 }, start),
  ];
}

/** A node's own loops lie to the right of a state, and interference to the left. */
function drawLoop({ upper: state, label, isInterference }) {
  const side = isInterference ? -1 : 1;
  const [x, y] = [state.x + (side * state.width) / 2, state.y];
  Object.assign(label, { x: x + side * (28 + label.width / 2), y });
  return [
    svg('path', { d: `M${x} ${y - 7}c${side * 32} -16 ${side * 32} 30 0 14` }),
    arrowhead({ x: x + side * 10, y: y + 10 }, { x, y: y + 7 }),
  ];
}

function drawTransitions({ fields, graph }) {
  const states = graph.states.map((state) => {
    const lines = stateLines(fields, state.values);
    return { ...state, lines, before: 10, width: textWidth(lines) + 24, height: lines.length * LINE + 14 };
  });
  const edges = bundleEdges(states, graph.transitions);
  const isLoop = (edge) => edge.upper === edge.lower;
  for (const { upper, label, isInterference } of edges.filter(isLoop)) {
    upper[isInterference ? 'before' : 'after'] = 28 + label.width;
  }
  layOutInLayers(states, edges.filter((edge) => !isLoop(edge)));
  const style = (edge) => `edge${edge.isInterference ? ' interference' : ''}`;
  const paths = edges.map((edge) => svg('g', { class: style(edge) }, isLoop(edge) ? drawLoop(edge) : drawEdge(edge)));
  const labels = edges.map((edge) => svg('g', { class: 'edge label', transform: placed(edge.label) },
    edge.lines.length > 0 && card(edge.label, 3), textLines(edge.lines)));

  const focus = (state) => {
    const near = new Set([state]);
    edges.forEach((edge, at) => {
      const isNear = edge.upper === state || edge.lower === state;
      if (isNear) near.add(edge.upper).add(edge.lower);
      [paths[at], labels[at]].forEach((it) => it.classList.toggle('dim', state != null && !isNear));
    });
    states.forEach((it, at) => cards[at].classList.toggle('dim', state != null && !near.has(it)));
  };
  const cards = states.map((state) => {
    const moves = graph.transitions.filter((it) => states[it.from] === state)
      .map((it) => `${it.rule ?? 'interference'} → ${states[it.to].row + 1}`);
    const values = fields.map((field, at) => `${field}: ${state.values[at]}`);
    const [enter, leave] = [() => focus(state), () => focus(null)];
    return svg('g', {
      class: `state${state.isInitial ? ' initial' : ''}`, transform: placed(state), tabindex: 0, role: 'img',
      onpointerenter: enter, onfocus: enter, onpointerleave: leave, onblur: leave,
    },
    svg('title', {}, [`State ${state.row + 1}${state.isInitial ? ', initial' : ''}`, ...values, ...moves].join('\n')),
    card(state, 8), textLines(state.lines),
    svg('text', { class: 'number', x: -state.width / 2 - 2, y: -state.height / 2 - 3 }, state.row + 1));
  });
  const boxes = [...states, ...edges.flatMap((edge) => edge.chain ?? { ...edge.label, width: edge.label.width + 8 })];
  return canvas(boxes, { label: 'The transition graph', role: 'group', smallest: 0.62 }, paths, labels, cards);
}

function legend() {
  const sample = (...shapes) => svg('svg', { viewBox: '-16 -8 32 16', 'aria-hidden': 'true' }, shapes);
  const arrow = (style) => {
    const [from, to] = [{ x: -15, y: 0 }, { x: 15, y: 0 }];
    return sample(svg('g', { class: style }, segment(from, to), arrowhead(from, to)));
  };
  return html('p', { class: 'legend' },
    html('span', {}, sample(svg('g', { class: 'state initial' }, card({ width: 26, height: 13 }, 4))), 'initial'),
    html('span', {}, arrow('edge'), 'own step'),
    html('span', {}, arrow('edge interference'), 'interference'),
    html('span', {}, 'Point at a state, or tab to it, to see only its arrows.'));
}

/** `entry` says where a class's θ lies among `thetas`, or why it has none. `first` is the class's first node. */
function thetaPanel({ isAbstract, position, reason }, thetas, first) {
  const title = isAbstract ? 'Abstract θ' : 'θ';
  if (reason) return [html('h4', {}, title), note(`It is left out, as ${reason}.`)];
  const theta = thetas[position];
  const { count, graph, rows } = theta;
  const row = (values, at) => html('tr', {},
    html('th', { scope: 'row' }, at + 1, graph?.initial.includes(at) && html('span', { class: 'initial' }, 'initial')),
    values.map((value) => html('td', {}, value)));
  return [
    html('h4', {}, `${title}: ${counted(count, 'state')}`),
    theta.isCounted && note('Like neighbours are counted, so one state here may stand for several.'),
    theta.node != null && theta.node !== first && note(`Node ${theta.node} has the same θ, and the links bear its names for them.`),
    graph ? [
      graph.states.length < count && note(`The graph shows the ${graph.states.length} states nearest to the start, and leaves out the other ${grouped(count - graph.states.length)}.`),
      legend(),
      drawTransitions(theta),
    ] : note(`The transition graph is left out, as ${theta.reason}.`),
    html('details', { open: !graph && '' },
      html('summary', {}, rows.length < count ? `The first ${rows.length} states, as a table` : 'The states, as a table'),
      table(`The states of ${title}`, ['state', ...theta.fields], rows.map(row))),
  ];
}

