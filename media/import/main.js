/* global acquireVsCodeApi */
import { element } from '../inspector/dom.js';
import { options, toolbar } from './options.js';
import { pack } from './packs.js';
import { patchChildren } from './patch.js';

const editor = acquireVsCodeApi();
const send = (message) => editor.postMessage(message);
const page = element('main');
document.body.append(page);

function draw(state) {
  const focused = document.hasFocus() && page.contains(document.activeElement) && document.activeElement;
  patchChildren(page, [
    element('h1', {}, 'Import Texture Pack'),
    options(state, send),
    toolbar(state, send),
    ...state.packs.map((queued) => pack(queued, state, send)),
  ]);
  // A row may have moved, or a button gone with what it removed.
  if (focused && focused !== document.activeElement)
    (document.getElementById(focused.id) ?? document.getElementById('add-archives')).focus({ preventScroll: true });
}

addEventListener('message', ({ data }) => data.packs && draw(data));
send({ type: 'ready' });
