const PROPERTIES = ['onclick', 'onchange', 'checked', 'chosen'];

/**
 * Makes `node`'s children like `next`, keeping the nodes that are already there. A redraw then leaves alone
 * the focus, an open list, a click under way and half-typed text.
 */
export function patchChildren(node, next) {
  const spare = [...node.childNodes];
  const children = next.map((wanted) => {
    const index = spare.findIndex((old) => old.nodeName === wanted.nodeName && old.id === wanted.id);
    return index < 0 ? wanted : patch(spare.splice(index, 1)[0], wanted);
  });
  for (const old of spare) old.remove();
  children.forEach((child, index) => {
    if (node.childNodes[index] !== child) node.insertBefore(child, node.childNodes[index] ?? null);
  });
}

function patch(node, next) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== next.data) node.data = next.data;
    return node;
  }
  const isHeld = node === document.activeElement && node.chosen === next.chosen;
  for (const name of node.getAttributeNames()) if (!next.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of next.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  const isTyping = node === document.activeElement && node.isDirty;
  for (const name of PROPERTIES) if (name in next) node[name] = next[name];
  patchChildren(node, [...next.childNodes]);
  if ('chosen' in next && !isTyping && !(isHeld && node.localName === 'select')) node.value = next.chosen;
  return node;
}
