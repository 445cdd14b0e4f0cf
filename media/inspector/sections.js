import { element } from './dom.js';

const nameOf = (key) => key.slice(key.lastIndexOf('/') + 1);
const muted = (text) => text && element('div', { className: 'muted' }, text);

function formatBytes(bytes) {
  if (bytes < 1024) return `${bytes} B`;
  return bytes < 2 ** 20 ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

function formatTime(ms) {
  return ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`;
}

/** Controls have ids so that the focus can return to them after a redraw. */
export function header(data, state, send) {
  const opener = (id, label, key) =>
    key && element('button', { id, title: `Open ${key}`, onclick: () => send({ type: 'open', key }) }, label);
  const { failure } = data;
  const reason = failure
    ? [failure.step, failure.message].filter(Boolean).join(': ')
    : data.reason && `Why: ${data.reason}`;
  const update = {
    id: 'update',
    className: 'primary',
    title: 'Run this asset’s steps now',
    onclick: () => send({ type: 'update' }),
  };
  return [
    element(
      'div',
      { className: `row ${state}` },
      element(
        'div',
        { className: 'title' },
        element(
          'div',
          { className: 'row' },
          element('h1', {}, nameOf(data.asset)),
          element('span', { className: 'state', role: 'status' }, state),
        ),
        muted(data.asset),
      ),
      element(
        'div',
        { className: 'row' },
        state !== 'disabled' && element('button', update, 'Update'),
        opener('action', 'Action File', data.actionFile),
        opener('sidecar', 'Sidecar', data.sidecar),
      ),
    ),
    state !== 'running' && reason && element('p', { className: `reason ${state}` }, reason),
  ];
}

export function files({ source, picture, outputs, outputCount }, thumbnailOf, send) {
  const card = (file, id, shown) => {
    const { key, bytes, image } = file;
    const url = thumbnailOf(shown)?.url;
    const isSmall = Math.max(shown?.image?.width, shown?.image?.height) <= 128;
    const thumbnail = url
      ? element(
          'span',
          { className: 'thumbnail checkerboard' },
          element('img', { src: url, alt: '', className: isSmall ? 'crisp' : '' }),
        )
      : element('span', { className: 'thumbnail', ariaHidden: 'true' }, /\.(\w{1,8})$/.exec(key)?.[1].toUpperCase());
    const sizes = [
      image?.width && `${image.width} × ${image.height}`,
      bytes === undefined ? 'Not there yet' : formatBytes(bytes),
    ]
      .filter(Boolean)
      .join(' · ');
    return element(
      'button',
      {
        id,
        className: 'file',
        title: `${key}\n${sizes}`,
        disabled: bytes === undefined,
        onclick: () => send({ type: 'open', key }),
      },
      thumbnail,
      element('span', { className: 'name' }, nameOf(key)),
      element('span', { className: 'muted' }, sizes),
    );
  };
  return [
    element('h2', {}, outputCount > 0 ? 'Source and outputs' : 'Source'),
    element(
      'div',
      { className: 'files' },
      card(source, 'source', picture),
      ...outputs.map((file, index) => card(file, `output-${index}`, file)),
    ),
    outputCount > outputs.length && muted(`Showing ${outputs.length} of ${outputCount} outputs`),
  ];
}

export function steps({ steps, failure }) {
  const lastRan = steps.findLastIndex((step) => step.lastRun);
  const item = ({ name, run, workingDirectory, lastRun }, index) => {
    const hasFailed = index === lastRan && failure?.step === name;
    const time = lastRun ? `${hasFailed ? 'Failed after ' : ''}${formatTime(lastRun.ms)}` : 'Not run';
    return element(
      'li',
      { className: hasFailed ? 'failed' : '' },
      element(
        'div',
        { className: 'row' },
        element('strong', { className: 'grow' }, `${index + 1}. ${name}`),
        muted(time),
      ),
      element('pre', { className: 'command' }, run),
      workingDirectory && workingDirectory !== '.' && muted(`in ${workingDirectory}`),
      lastRun?.output && element('pre', { id: `printed-${index}`, className: 'printed', tabIndex: 0 }, lastRun.output),
    );
  };
  return [
    element('h2', {}, 'Steps'),
    steps.length > 0 ? element('ol', { className: 'steps' }, ...steps.map(item)) : muted('No steps to show.'),
  ];
}

export function facts({ values }) {
  const entries = Object.entries(values).filter(([name]) => name !== 'GeneratedBy');
  const fact = ([name, value]) => {
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    return element(
      'div',
      { className: text.length > 14 ? 'wide' : '' },
      element('dt', {}, name),
      element('dd', {}, text),
    );
  };
  return entries.length > 0
    ? [element('h2', {}, 'Facts'), element('dl', { className: 'facts' }, ...entries.map(fact))]
    : [];
}
