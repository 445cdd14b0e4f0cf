import { element } from '../inspector/dom.js';
import { button, count, labelled, muted, problem, select, textField } from './controls.js';

const AUTOMATIC = ['', 'Automatic'];
const idOf = (...parts) => encodeURIComponent(JSON.stringify(parts));
const badge = (state) => state && element('span', { className: `state ${state}` }, state);
const editedIf = (value) => ({ className: value ? 'edited' : '' });

/** One pack of the queue, with its assets and their files. */
export function pack({ input, name }, state, send) {
  const own = (list = []) => list.filter((item) => item.input === input);
  const assets = own(state.preview?.assets);
  const outcomes = own(state.result?.assets);
  const failures = [...own(state.result?.failed), ...own(state.preview?.failed)];
  const saved = Object.hasOwn(state.overrides, name) ? state.overrides[name] : {};
  const edit = (change) => send({ type: 'edit', input, edit: change });
  const context = { ...state, input, saved, edit, outcomes, failures };
  const messages = failures.map(({ asset, message }) => (asset === null ? message : `${asset}: ${message}`));
  const supplier = textField(idOf(input, 'supplier'), saved.supplier ?? '', (value) => edit({ of: 'pack', value }), {
    placeholder: 'Automatic',
    ...editedIf(saved.supplier),
  });
  return element(
    'fieldset',
    { id: idOf(input), className: 'pack', disabled: Boolean(state.running?.inputs.includes(input)), ariaLabel: name },
    element(
      'div',
      { className: 'row' },
      element('h2', { title: input }, name),
      badge(packState(context, assets)),
      element('span', { className: 'grow' }),
      assets.length > 1 && labelled('Supplier of all', supplier),
      Object.keys(saved).length > 0 &&
        button(idOf(input, 'reset'), 'Reset Edits', () => edit({ of: 'reset' }), {
          ariaLabel: `Reset edits to ${name}`,
        }),
      button(idOf(input, 'remove'), 'Remove', () => send({ type: 'remove', input }), { ariaLabel: `Remove ${name}` }),
    ),
    ...[...new Set(messages)].map(problem),
    ...assets.map((planned) => asset(planned, context)),
  );
}

function packState({ input, running, result, previewError, outcomes, failures }, assets) {
  const place = running?.inputs.indexOf(input) ?? -1;
  if (place >= 0) return place < running.done ? 'processed' : place === running.done ? 'importing' : 'waiting';
  if (failures.length > 0) return 'failed';
  if (result?.inputs.includes(input)) return result.cancelled && outcomes.length < assets.length ? 'cancelled' : 'done';
  if (previewError) return 'waiting';
  return assets.length > 0 ? 'ready' : 'reading';
}

function asset(planned, context) {
  const { input, saved, edit, outcomes, failures, choices, words } = context;
  const { id, name, supplier, category, archetype, folder, exists, files } = planned;
  const edited = (saved.assets && Object.hasOwn(saved.assets, id) && saved.assets[id]) || {};
  const change = (field) => (value) => edit({ of: 'asset', id, field, value });
  const text = (field, value) => textField(idOf(input, id, field), value, change(field), editedIf(edited[field]));
  const categories = [...words.categories, edited.category && AUTOMATIC];
  const status = outcomes.find((outcome) => outcome.name === name)?.status;
  const outcome = failures.some((failure) => failure.asset === name)
    ? 'failed'
    : status?.replace('written', 'imported');
  const fate =
    exists && outcome !== 'imported' && `In the library: will be ${choices.overwrite ? 'replaced' : 'skipped'}`;
  const headings = ['File', 'Type', 'Becomes'].map((heading) => element('th', { scope: 'col' }, heading));
  return element(
    'section',
    { id: idOf(input, id, 'asset'), className: 'asset', ariaLabel: name },
    element(
      'div',
      { className: 'names' },
      labelled('Supplier', text('supplier', supplier)),
      labelled('Asset name', text('name', name)),
      labelled(
        'Category',
        select(idOf(input, id, 'category'), category, categories, change('category'), editedIf(edited.category)),
      ),
    ),
    element(
      'div',
      { className: 'row' },
      element('strong', { className: 'folder' }, folder),
      badge(outcome),
      muted([count(files.length, 'file'), archetype, fate].filter(Boolean).join(' · ')),
    ),
    element(
      'table',
      {},
      element('thead', {}, element('tr', {}, ...headings)),
      element('tbody', {}, ...files.map((file) => fileRow(file, context))),
    ),
  );
}

function fileRow({ source, kind, mapType, note, target }, { input, saved, edit, words }) {
  const edited = saved.files?.[source];
  const isEdited = edited?.kind ?? edited?.mapType;
  const types = [...words.mapTypes, ...words.kinds, isEdited && AUTOMATIC];
  const type = select(
    idOf(input, source, 'type'),
    kind === 'map' ? mapType : kind,
    types,
    (value) => edit({ of: 'file', source, value }),
    { ariaLabel: `Type of ${source}`, ...editedIf(isEdited) },
  );
  return element(
    'tr',
    { id: idOf(input, source, 'row'), className: kind },
    element('th', { scope: 'row' }, source),
    element('td', {}, type),
    element('td', {}, element('div', { className: 'target' }, target), muted(note)),
  );
}
