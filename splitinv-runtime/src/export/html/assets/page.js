// Puts the page together from the facts.

const badge = (verdict) => html('span', { class: `badge ${verdict}` }, verdict);
const traceId = (at) => `run-${at + 1}`;

function header(facts) {
  return html('header', {},
    html('h1', {}, facts.verdict && [badge(facts.verdict), ' '], html('span', {}, facts.protocol, html('span', { class: 'faint' }, ' on '), clip(facts.network, 200), facts.isBounded && ` (${facts.size})`)),
    html('p', { class: 'faint' }, prose(facts.about), !facts.isBounded && ` (${facts.size})`));
}

function verdicts({ properties, traces, warnings, summary = [] }) {
  const row = ({ name, claim, verdict, method, explanation, isVacuous }) => {
    const trace = traces.findIndex((it) => it.property === name);
    return html('li', {},
      badge(verdict),
      html('span', {}, html('code', {}, name), ' ', html('span', { class: 'faint' }, claim)),
      html('span', { class: isVacuous && 'unknown' }, trace < 0 ? prose(explanation) : html('a', { href: `#${traceId(trace)}` }, prose(explanation))),
      html('span', { class: 'faint' }, method && `method: ${method}`));
  };
  return html('section', { 'aria-label': 'Verdicts' },
    properties.length > 0 && html('ul', { class: 'panel verdicts' }, properties.map(row)),
    summary.length > 0 && html('ul', { class: 'panel notes' }, summary.map((it) => html('li', {}, prose(it)))),
    warnings.map((warning) => html('p', { class: 'warning' }, html('b', {}, 'Warning: '), prose(warning))));
}

/** How often a simulation fired each rule. */
function firings({ firings: rules = [] }) {
  const row = ([rule, count]) => html('tr', { class: !count && 'unknown' }, html('td', {}, rule), html('td', {}, count ? grouped(count) : 'never'));
  return rules.length > 0 && html('section', { id: 'rules' },
    html('h2', {}, 'Rules'), html('div', { class: 'panel' }, table('Rules', ['rule', 'fired'], rules.map(row))));
}

function className({ process, first, population, neighbours }) {
  if (neighbours) return `${process} with ${neighbours.join(', ') || 'no neighbours'}`;
  return `${process} ${clip(first, 40)}${population > 1 ? ` and ${grouped(population - 1)} more` : ''}`;
}

/** The network by class, and the θ of the class that the reader chooses. */
function structure({ structure: { summary, picture, caveat, classes, thetas }, properties }) {
  const details = html('div', { class: 'panel theta' });
  const drawn = picture && drawClasses(picture, choose);
  const choices = classes.map((it, at) => html('input', { type: 'radio', name: 'class', onchange: () => choose(at) }));
  const list = html('div', { class: 'classes', role: 'radiogroup', 'aria-label': 'Class' }, classes.map((it, at) =>
    html('label', {}, choices[at], !it.neighbours && tint(html('span', { class: 'swatch' }), at), html('span', {}, className(it)))));

  function choose(at) {
    choices[at].checked = true;
    reveal(list, choices[at]);
    drawn?.nodes.forEach((node, position) => node.classList.toggle('chosen', classes.length > 1 && picture.nodes[position].class === at));
    refill(details, html('h3', {}, className(classes[at])), classes[at].thetas.map((entry) => thetaPanel(entry, thetas, classes[at].first)));
    // A graph that is wider than the page opens at its initial state.
    details.querySelectorAll('.canvas').forEach((pane) => {
      const { left, width } = pane.querySelector('.initial').getBoundingClientRect();
      pane.scrollLeft = left + width / 2 - innerWidth / 2;
    });
  }

  const isRefined = properties.some((property) => property.method === 'refinement');
  const sections = [
    html('section', { id: 'network' },
      html('h2', {}, 'The network'),
      note([summary, caveat ?? []].flat().join(' ')),
      html('div', { class: `panel${classes.length && drawn ? ' split' : ''}` },
        drawn && html('div', { class: 'stage' }, drawn.canvas),
        classes.length > 0 && html('div', { class: 'side' }, html('h3', {}, 'Show θ of'), list))),
    classes.length > 0 && html('section', { id: 'theta' },
      html('h2', {}, 'The strongest split invariant'),
      note(`θ holds each local state that a node reaches by its own steps and by interference from others.${isRefined ? ' It is shown without the auxiliary state that refinement added.' : ''}`),
      details),
  ];
  return { sections, start: () => classes.length && choose(0) };
}

/** Keys go to the run that has the focus. While nothing has it, they go to the run most in view. */
function listen(steppers) {
  const inView = ({ section }) => {
    const { top, bottom } = section.getBoundingClientRect();
    return Math.min(bottom, innerHeight) - Math.max(top, 0);
  };
  document.addEventListener('keydown', (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const chosen = event.target === document.body
      ? steppers.filter((it) => inView(it) > 0).sort((a, b) => inView(b) - inView(a))[0]
      : steppers.find((it) => it.section.contains(event.target));
    if (chosen?.press(event)) event.preventDefault();
  });
}

function main() {
  const facts = JSON.parse(document.getElementById('facts').textContent);
  const steppers = facts.traces.map((trace, at) => stepper(trace, traceId(at)));
  const { sections, start } = facts.structure ? structure(facts) : { sections: firings(facts) };
  document.title = `${facts.verdict ?? 'A run'}: ${facts.protocol} on ${clip(facts.network, 80)}`;
  document.body.append(html('main', {}, header(facts), verdicts(facts), steppers.map((it) => it.section), sections));
  start?.();
  listen(steppers);
}

main();
