export function byId<Kind extends Element>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`The page has no ${kind.name} #${id}.`);
  return found;
}

/** Strings among the children become text nodes, so names from the data are never read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  created.className = className;
  created.append(...children);
  return created;
}

export function setAttributes<Target extends Element>(target: Target, values: Record<string, string | number>): Target {
  for (const [name, value] of Object.entries(values)) target.setAttribute(name, String(value));
  return target;
}

export function onClick(id: string, handler: () => void): void {
  byId(id, HTMLButtonElement).addEventListener('click', handler);
}

export function onSubmit(id: string, handler: () => void): void {
  byId(id, HTMLFormElement).addEventListener('submit', (event) => {
    event.preventDefault();
    handler();
  });
}

export function svgElement<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number> = {},
): SVGElementTagNameMap[Tag] {
  return setAttributes(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes);
}

export function button(className: string, handler: () => void, ...children: (Node | string)[]): HTMLButtonElement {
  const created = element('button', className, ...children);
  created.type = 'button';
  created.addEventListener('click', handler);
  return created;
}

/** Leaves the browser's own shortcuts, and keys without an action, alone. */
export function onKeys(target: Element, actions: Record<string, ((event: KeyboardEvent) => void) | undefined>): void {
  target.addEventListener('keydown', (event) => {
    if (!(event instanceof KeyboardEvent) || event.altKey || event.ctrlKey || event.metaKey) return;
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    action(event);
  });
}
