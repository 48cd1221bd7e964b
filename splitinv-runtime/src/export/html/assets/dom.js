// Makes elements. Strings only ever become text nodes and attribute values, never markup.

/** The size of one character of the pictures' monospace text, and of one line. */
const CHARACTER = 7.25;
const LINE = 15;

/** Attributes and children that are null, undefined or false are left out. */
function fill(element, attributes, children) {
  const isGiven = (value) => value != null && value !== false;
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (isGiven(value)) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity).filter(isGiven)) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

function refill(element, ...children) {
  element.replaceChildren();
  fill(element, {}, children);
}

const most = (items, measure) => items.reduce((best, item) => Math.max(best, measure(item)), -Infinity);
const least = (items, measure) => -most(items, (item) => -measure(item));
const mean = (items, measure) => items.reduce((sum, item) => sum + measure(item), 0) / items.length;

const grouped = (number) => number.toLocaleString('en-US');
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? '' : 's'}`;

/** A sentence from the checker, in which backquotes mark code. */
const prose = (text) => text.split('`').map((part, at) => (at % 2 ? html('code', {}, part) : part));
const note = (text) => text && html('p', { class: 'note' }, prose(text));

function clip(text, length) {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : text;
}

/** A variable in as few characters as stay clear. The first goes without its name, unless it is a number. */
function brief(name, value, isFirst) {
  if (value === 'true' || value === 'false') return value === 'true' ? name : `¬${name}`;
  return isFirst && /^\p{L}/u.test(value) ? value : `${name}: ${value}`;
}

const textWidth = (lines) => Math.max(0, most(lines, (line) => [...line].length)) * CHARACTER;

/** One text element for each line, together centred on the origin. */
const textLines = (lines, attributes = {}) =>
  lines.map((line, at) => svg('text', { y: (at - (lines.length - 1) / 2) * LINE, ...attributes }, line));

const placed = ({ x, y }) => `translate(${x.toFixed(1)} ${y.toFixed(1)})`;
const card = ({ width, height }, rx) => svg('rect', { x: -width / 2, y: -height / 2, width, height, rx });

/** An arrowhead with its tip at `tip`, as if it came from `from`. */
function arrowhead(from, tip) {
  const degrees = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  return svg('path', { class: 'head', d: 'M0 0l-9 4v-8z', transform: `${placed(tip)} rotate(${degrees})` });
}

/** Gives an element the colour with this number. Hues a golden angle apart stay distinct for longest. */
function tint(element, number) {
  element.classList.toggle('tinted', number != null);
  if (number != null) element.style.setProperty('--hue', (235 + number * 222.492) % 360);
  return element;
}

/** A picture around these boxes. It shrinks to fit as far as it stays legible, and then scrolls. */
function canvas(boxes, { label, role = 'img', smallest = 0.6 }, ...children) {
  const margin = 22;
  const left = least(boxes, (it) => it.x - it.width / 2) - margin;
  const top = least(boxes, (it) => it.y - it.height / 2) - margin;
  const width = most(boxes, (it) => it.x + it.width / 2) + margin - left;
  const height = most(boxes, (it) => it.y + it.height / 2) + margin - top;
  const picture = svg('svg', { viewBox: `${left} ${top} ${width} ${height}`, role, 'aria-label': label }, children);
  const largest = Math.min(1.2, Math.max(role === 'img' ? 0.75 : 1, 560 / height));
  picture.style.maxWidth = `${width * largest}px`;
  picture.style.minWidth = `${width * smallest}px`;
  return html('div', { class: 'canvas' }, picture);
}

/** Scrolls `pane`, and never the page, until `element` is in view. */
function reveal(pane, element) {
  const [outer, inner] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  const overshoot = (low, high) => Math.min(0, inner[low] - outer[low] - 28) || Math.max(0, inner[high] - outer[high] + 28);
  pane.scrollBy(overshoot('left', 'right'), overshoot('top', 'bottom'));
}

const table = (label, headings, rows) =>
  html('div', { class: 'scroller', tabindex: 0, role: 'group', 'aria-label': label },
    html('table', {},
      html('thead', {}, html('tr', {}, headings.map((heading) => html('th', { scope: 'col' }, heading)))),
      html('tbody', {}, rows)));

