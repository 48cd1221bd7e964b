// A run to step through. Position 0 is the first state, and position n the state after step n.

const MOST_LINES = 5;
/** The table does not repeat a longer value beside its successor. */
const LONGEST_OLD = 24;

/** The values of each place (the nodes, the links and then `shared`) at a position. */
function valuesAt(trace, position) {
  const values = trace.places.map((place) => place.start);
  for (const step of trace.steps.slice(0, position)) {
    step.writes.forEach((write) => (values[write.place] = write.values));
  }
  return values;
}

/** The network with each variable on it. `show` takes the values, what changed, and the marked places. */
function drawRun(trace) {
  const { picture, places } = trace;
  const [nodeCount, sharedAt] = [picture.nodes.length, places.length - 1];
  const history = places.map((place) => [place.start]);
  trace.steps.forEach((step) => step.writes.forEach((write) => history[write.place].push(write.values)));

  const boxTypes = picture.links.map((link) => (link.isBox ? link.type : null));
  const headings = [...picture.nodes.map((node) => node.name), ...boxTypes, 'shared'];
  const lines = (at, values) => {
    const all = values.map((value, variable) => clip(brief(places[at].variables[variable], value, variable === 0 && at !== sharedAt), 24));
    return [headings[at] == null ? [] : clip(headings[at], 16), all.length > MOST_LINES ? [...all.slice(0, MOST_LINES - 1), '…'] : all].flat();
  };
  // Each box is as large as its largest value needs, so that nothing moves from step to step.
  const sizes = history.map((all, at) => all.map((values) => boxFor(lines(at, values))).reduce((a, b) => (b.width > a.width ? b : a)));
  const widest = (process) => most(sizes.filter((_, at) => picture.nodes[at]?.process === process), (it) => it.width);
  const nodes = picture.nodes.map((node, at) => ({ width: Math.max(44, widest(node.process) + 16), height: sizes[at].height + 12 }));
  const label = `The network ${trace.network}. The table of variables holds the same values.`;
  const drawn = drawNetwork(picture, { nodes, tags: sizes.slice(nodeCount, -1), shared: sizes[sharedAt] }, { label });
  const groups = [...drawn.nodes, ...drawn.tags, drawn.shared];

  // A node's colour follows its first variable, which is most often its phase. The usual start has none.
  const starts = Map.groupBy(picture.nodes.keys(), (at) => places[at].start[0]);
  const usual = [...starts.keys()].filter((it) => it != null).sort((a, b) => starts.get(b).length - starts.get(a).length)[0];
  const phases = [...new Set(history.slice(0, nodeCount).flat().map((values) => values[0]))].filter((it) => it != null && it !== usual);
  const show = (values, isChanged, { mover, subjects }) => {
    groups.forEach((group, at) => {
      const [text, isNode] = [textLines(lines(at, values[at])), at < nodeCount];
      const first = headings[at] == null ? 0 : 1;
      if (first) text[0].classList.add('name');
      const changed = values[at].map((_, variable) => isChanged(at, variable));
      changed.forEach((it, variable) => it && text[Math.min(first + variable, text.length - 1)].classList.add('changed'));
      refill(group, text.length > 0 && (isNode ? card(nodes[at], 20) : card(sizes[at], 3)), text);
      group.classList.toggle('moved', isNode ? at === mover : changed.includes(true));
      group.classList.toggle(trace.isWitness ? 'reached' : 'broken', subjects.includes(at));
      if (isNode) tint(group, phases.includes(values[at][0]) ? phases.indexOf(values[at][0]) : null);
      else drawn.lines[at - nodeCount]?.classList.toggle('moved', changed.includes(true));
    });
    if (mover != null) reveal(drawn.canvas, groups[mover]);
  };
  return { canvas: drawn.canvas, show };
}

function placeName({ picture }, at) {
  const link = picture.links[at - picture.nodes.length];
  if (link) return `${link.type} ${link.members.map((member) => picture.nodes[member].name).join(link.isDirected ? '→' : '–')}`;
  return picture.nodes[at] ? `node ${picture.nodes[at].name}` : 'shared';
}

function variableRows(trace, values, before) {
  return trace.places.flatMap((place, at) => place.variables.map((name, variable) => {
    const [old, value] = [before[at][variable], values[at][variable]];
    return html('tr', { class: old !== value && 'changed' },
      html('th', { scope: 'row' }, placeName(trace, at)),
      html('td', {}, name),
      html('td', {}, old !== value && old.length <= LONGEST_OLD && [html('del', {}, old), ' → '], value));
  }));
}

const action = (step) => [`node ${step.node} `, html('b', {}, step.rule), step.arguments && `(${step.arguments})`];

/** What happened at a position, in words. */
function narrate(trace, position) {
  const step = trace.steps[position - 1];
  const changes = step?.changes.map(([name, from, to]) => `${name}: ${from} → ${to}`) ?? [];
  if (step?.unlisted) changes.push(`and ${grouped(step.unlisted)} more`);
  const start = trace.skipped ? `The state after ${counted(trace.skipped, 'step')}` : 'The initial state';
  const effect = step
    ? (step.fault ? ['fault: ', prose(step.fault)] : changes.join(', ') || 'nothing changes')
    : !trace.skipped && trace.choices.join(', ');
  return [
    html('div', { class: 'action' }, step ? action(step) : start),
    effect && html('div', { class: 'effect' }, effect),
    position === trace.steps.length && trace.property && html('div', { class: trace.isWitness ? 'holds' : 'fails' }, ending(trace)),
  ];
}

function ending({ property, isWitness, where, loopStart, steps, skipped }) {
  const verdict = [html('code', {}, property), ` is ${isWitness ? 'reached' : 'broken'}`, where !== 'no node' && ` at ${where}`];
  if (loopStart == null) return verdict;
  return [verdict, loopStart === steps.length ? ', as the run stands still for ever' : `, as the run goes back to step ${grouped(skipped + loopStart + 1)} for ever`];
}

/** The list's items, and for each position the item that stands for it. Repeats share one. */
function stepItems(trace, go) {
  const [items, itemAt, folds] = [[], [], new Map(trace.folds.map((fold) => [fold.first, fold]))];
  while (itemAt.length <= trace.steps.length) {
    const at = itemAt.length;
    const [fold, step, isInLoop] = [folds.get(at), trace.steps[at - 1], trace.loopStart != null && at > trace.loopStart];
    if (isInLoop && at === trace.loopStart + 1) items.push(html('li', { class: 'loop divider' }, 'Then this loop repeats for ever:'));
    items.push(html('li', { class: isInLoop && 'loop', onclick: () => go(at) },
      html('span', { class: 'faint' }, fold ? '…' : trace.skipped + at),
      html('span', { class: fold && 'faint' }, fold ? prose(fold.text) : step ? action(step) : 'start')));
    while (itemAt.length <= (fold?.last ?? at)) itemAt.push(items.at(-1));
  }
  if (trace.loopStart === trace.steps.length) items.push(html('li', { class: 'loop divider' }, 'Then the run stands still for ever.'));
  return { items, itemAt };
}

/** The section for one run, and a function that handles a key and says whether it did. */
function stepper(trace, id) {
  const last = trace.steps.length;
  // A loop goes round again.
  const afterLast = Math.min(last, Math.max(0, (trace.loopStart ?? last) + 1));
  let position = 0;
  const picture = drawRun(trace);
  const moves = [
    { key: 'Home', label: 'First', sign: '«', target: () => 0 },
    { key: 'ArrowLeft', label: 'Back', sign: '‹', target: () => Math.max(0, position - 1) },
    { key: 'ArrowRight', label: 'Next', sign: '›', target: () => (position < last ? position + 1 : afterLast) },
    { key: 'End', label: 'Last', sign: '»', target: () => last },
  ];
  const buttons = moves.map(({ key, label, sign, target }, at) => {
    const parts = [html('span', { 'aria-hidden': 'true' }, sign), label];
    return html('button', { type: 'button', 'aria-keyshortcuts': key, onclick: () => go(target()) }, at < 2 ? parts : parts.reverse());
  });
  const slider = html('input', { type: 'range', min: 0, max: last, 'aria-label': 'Step', oninput: () => go(slider.valueAsNumber) });
  const counter = html('span', { class: 'counter' });
  const story = html('div', { class: 'story', 'aria-live': 'polite' });
  const { items, itemAt } = stepItems(trace, go);
  const list = html('ol', { class: 'steps', tabindex: 0, 'aria-label': 'Steps' }, items);
  const variables = table('Variables', ['of', 'variable', 'value'], []);

  function go(target) {
    itemAt[position].removeAttribute('aria-current');
    position = target;
    itemAt[position].setAttribute('aria-current', 'step');
    const [values, before] = [valuesAt(trace, position), valuesAt(trace, Math.max(0, position - 1))];
    const marks = { mover: trace.steps[position - 1]?.place, subjects: position === last ? trace.subjects : [] };
    picture.show(values, (at, variable) => values[at][variable] !== before[at][variable], marks);
    refill(variables.querySelector('tbody'), variableRows(trace, values, before));
    refill(story, narrate(trace, position));
    counter.textContent = `Step ${grouped(trace.skipped + position)} of ${grouped(trace.skipped + last)}`;
    slider.value = position;
    // A button that is truly disabled would drop the keyboard's focus.
    buttons.forEach((button, at) => button.setAttribute('aria-disabled', moves[at].target() === position));
    reveal(list, itemAt[position]);
    const changed = variables.querySelector('.changed');
    if (changed) reveal(variables, changed);
  }

  const section = html('section', { class: 'trace', id, tabindex: -1, 'aria-labelledby': `${id}-title` },
    html('h2', { id: `${id}-title` }, 'A run', trace.property && [` that ${trace.isWitness ? 'reaches' : 'breaks'} `, html('code', {}, trace.property)], ` on ${clip(trace.network, 80)}`),
    note(trace.caveats.join(' ')),
    html('div', { class: 'panel split' },
      html('div', { class: 'stage' },
        html('div', { class: 'controls' }, buttons, slider, counter), story, picture.canvas),
      html('div', { class: 'side' },
        html('h3', {}, 'Steps', html('span', { class: 'keys' }, ['←', '→', 'Home', 'End'].map((key) => html('kbd', {}, key)))),
        list, html('h3', {}, 'Variables'), variables)),
    trace.notes.length > 0 && html('ul', { class: 'panel notes', 'aria-label': 'Explanation' }, trace.notes.map((it) => html('li', {}, prose(it)))));
  go(0);

  const press = ({ key, target }) => {
    const inList = target === list && { ArrowUp: 'ArrowLeft', ArrowDown: 'ArrowRight' }[key];
    const move = moves.find((it) => it.key === (inList || key));
    if (move) go(move.target());
    return move != null;
  };
  return { section, press };
}

