import { element } from '../inspector/dom.js';
import { button, count, labelled, muted, problem, select, textField } from './controls.js';

export function options({ choices, presets, running }, send) {
  const choose = (name) => (value) => send({ type: 'choose', changes: { [name]: value } });
  const pathField = (name, label, placeholder) =>
    element(
      'div',
      { className: 'field' },
      labelled(label, textField(name, choices[name], choose(name), { placeholder })),
      button(`browse-${name}`, 'Browse…', () => send({ type: 'browse', choice: name }), {
        ariaLabel: `Browse: ${label}`,
      }),
    );
  const listed = presets.map(({ name, file }) => [file ?? name, name]);
  const isListed = choices.preset === '' || listed.some(([value]) => value === choices.preset);
  const presetOptions = [['', 'Automatic'], ...listed, !isListed && choices.preset];
  const overwrite = {
    id: 'overwrite',
    type: 'checkbox',
    checked: choices.overwrite,
    onchange: ({ target }) => choose('overwrite')(target.checked),
  };
  return element(
    'fieldset',
    { id: 'options', disabled: Boolean(running), ariaLabel: 'Options' },
    element(
      'div',
      { className: 'field' },
      labelled('Preset', select('preset', choices.preset, presetOptions, choose('preset'))),
      /\.json$/i.test(choices.preset) &&
        button('open-preset', 'Edit', () => send({ type: 'openPreset' }), { ariaLabel: 'Edit preset' }),
      button('new-preset', 'New…', () => send({ type: 'newPreset' }), { ariaLabel: 'New preset' }),
    ),
    pathField('library', 'Library folder', 'library'),
    pathField('nodegroupBlend', 'Node groups (.blend)', 'None'),
    pathField('materialsBlend', 'Materials (.blend)', 'None'),
    element('label', { className: 'row' }, element('input', overwrite), 'Overwrite assets that are in the library'),
  );
}

/** Stays in view above the queue. One button imports and cancels, so that the focus stays on it. */
export function toolbar(state, send) {
  const { packs, running, result, error, previewError } = state;
  // A .blend file's failure belongs to no pack.
  const otherFailures = result?.failed.filter(({ input }) => !result.inputs.includes(input)) ?? [];
  const go = running
    ? button('go', 'Cancel', ({ detail }) => detail < 2 && send({ type: 'cancel' }))
    : button('go', 'Import', () => send({ type: 'import' }), {
        className: 'primary',
        disabled: packs.length === 0 || Boolean(previewError),
      });
  const progress = running && { max: running.inputs.length, value: running.done + running.fraction };
  return element(
    'div',
    { id: 'toolbar' },
    element(
      'div',
      { className: 'row' },
      button('add-archives', 'Add Archives…', () => send({ type: 'addArchives' })),
      button('add-folders', 'Add Folders…', () => send({ type: 'addFolders' })),
      element('span', { id: 'summary', className: 'grow', role: 'status' }, summary(state)),
      go,
    ),
    progress && element('progress', { ...progress, ariaLabel: 'Import progress' }),
    problem(error),
    problem(previewError),
    ...otherFailures.map(({ message }) => problem(message)),
    packs.length === 0 && element('p', {}, muted('Add a ZIP, 7z or RAR archive, or a folder, to see its preview.')),
  );
}

function summary({ packs, preview, running, result }) {
  if (running?.isCancelling) return 'Cancelling…';
  if (running) {
    const { done, inputs, asset } = running;
    return [`Importing pack ${Math.min(done + 1, inputs.length)} of ${inputs.length}`, asset]
      .filter(Boolean)
      .join(': ');
  }
  if (result) {
    const having = (wanted) => result.assets.filter(({ status }) => status === wanted).length;
    const counts = `${having('written')} imported, ${having('skipped')} skipped, ${result.failed.length} failed`;
    return result.cancelled ? `Cancelled: ${counts}` : counts;
  }
  return preview && `${count(preview.assets.length, 'asset')} in ${count(packs.length, 'pack')}`;
}
