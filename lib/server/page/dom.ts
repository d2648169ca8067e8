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
