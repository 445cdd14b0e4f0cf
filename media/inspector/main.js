/* global acquireVsCodeApi */
import { element } from './dom.js';
import { facts, files, header, steps } from './sections.js';
import { Viewer } from './viewer.js';

const editor = acquireVsCodeApi();
const send = (message) => editor.postMessage(message);

const previews = new Map();
const previewOf = (slot, file) => previews.get(`${slot}:${file?.image?.version}`);
const viewer = new Viewer();
const note = element('p', { className: 'muted', role: 'status' }, 'Reading the asset…');
const parts = {
  header: element('header'),
  files: element('section'),
  steps: element('section'),
  facts: element('section'),
};
const page = element('main', { hidden: true }, parts.header, viewer.root, parts.files, parts.steps, parts.facts);
document.body.append(note, page);
let data;

/** Leaves an unchanged part alone, with its selection and scroll position, and keeps the focus in a changed one. */
function fill(part, children) {
  const next = element(part.localName, {}, ...children);
  if (next.isEqualNode(part)) return;
  const focused = document.hasFocus() && part.contains(document.activeElement) && document.activeElement.id;
  part.replaceChildren(...next.childNodes);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

function drawPictures() {
  viewer.show(data.picture, data.grid, previewOf('picture', data.picture));
  fill(
    parts.files,
    files(data, (file) => previewOf('thumbnail', file), send),
  );
}

const handlers = {
  asset(message) {
    if (message.data.asset !== data?.asset) scrollTo(0, 0);
    data = message.data;
    for (const id of previews.keys()) if (!message.previewIds.includes(id)) previews.delete(id);
    [note.hidden, page.hidden] = [true, false];
    fill(parts.header, header(data, message.isRunning ? 'running' : data.state, send));
    fill(parts.steps, steps(data));
    fill(parts.facts, facts(data));
    drawPictures();
  },
  preview({ id, preview }) {
    previews.set(id, preview);
    if (data) drawPictures();
  },
  running() {
    if (data) fill(parts.header, header(data, 'running', send));
  },
  message({ text }) {
    data = undefined;
    note.textContent = text;
    [note.hidden, page.hidden] = [false, true];
  },
};

addEventListener('message', ({ data: message }) => handlers[message.type]?.(message));
send({ type: 'ready' });
