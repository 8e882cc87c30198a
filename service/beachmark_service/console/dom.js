// Builds the page. Strings always become text nodes, never markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name in node) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child));
  return node;
}

/** Fills a box, and hides it while it holds nothing. */
export function say(box, ...children) {
  box.replaceChildren(...children);
  box.hidden = !children.length;
}

/** Of two buttons, marks the one that is chosen. */
export function press(chosen) {
  for (const button of chosen.parentElement.children) button.setAttribute("aria-pressed", button === chosen);
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Gives out tickets of which only the newest is valid, so that a slow answer cannot replace a later one. */
export function turns() {
  let newest = 0;
  return () => {
    const mine = ++newest;
    return () => mine === newest;
  };
}
