import { element } from '../inspector/dom.js';

export const muted = (text) => text && element('span', { className: 'muted' }, text);
export const problem = (text) => text && element('p', { className: 'problem', role: 'alert' }, text);
export const count = (number, noun) => `${number} ${noun}${number === 1 ? '' : 's'}`;
export const button = (id, text, onclick, rest) => element('button', { id, onclick, ...rest }, text);
export const labelled = (text, control) => element('label', {}, muted(text), control);

/** `chosen` is the engine's value, which a redraw puts back unless the user is typing. */
export function textField(id, chosen, onChange, rest) {
  return element('input', {
    id,
    type: 'text',
    spellcheck: false,
    value: chosen,
    chosen,
    oninput: ({ target }) => (target.isDirty = true),
    onblur: ({ target }) => (target.isDirty = false),
    onchange({ target }) {
      target.isDirty = false;
      onChange(target.value.trim());
    },
    ...rest,
  });
}

/** Each option is a value, or a value and its label. */
export function select(id, chosen, options, onChange, rest) {
  const items = options.filter(Boolean).map((option) => {
    const [value, label = value] = [option].flat();
    return element('option', { value }, label);
  });
  const onchange = ({ target }) => onChange(target.value);
  return Object.assign(element('select', { id, chosen, onchange, ...rest }, ...items), { value: chosen });
}
