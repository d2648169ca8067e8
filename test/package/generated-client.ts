// Turns the manual's curl examples into TypeScript that uses the types of openapi-typescript.

/** Every curl command in a page's code blocks, each on one line. */
function curlCommands(page) {
  const blocks = [...page.matchAll(/^```(?:sh|console)\n(.*?)^```$/gms)].map(([, code]) => code);
  return blocks.flatMap((code) => code.replaceAll('\\\n', ' ').match(/\bcurl (?:'[^']*'|[^'\n])*/g) ?? []);
}

function statementFor(command) {
  const address = /(?:localhost|127\.0\.0\.1):\d+(\/[^\s'"?]*)/.exec(command)?.[1];
  const body = /\s(?:-d|--data|--json)\s+'([^']*)'/.exec(command)?.[1];
  if (!address || (body === undefined && /\s(-d|--data|--json)/.test(command)))
    throw new Error(`Expected a local address, and any body in single quotes, in: ${command}`);
  const path = JSON.stringify(address.replace(/^\/indexes\/[^/]+/, '/indexes/{name}'));
  return body === undefined ? `get(${path});` : `post(${path}, ${JSON.stringify(JSON.parse(body))});`;
}

/** A module that compiles only if `./client.js` allows every request of the page. */
export function requestsAsCode(page) {
  return `import type { paths } from './client.js';
    type With<Method extends string> = { [P in keyof paths]: paths[P] extends Record<Method, object> ? P : never }[keyof paths];
    declare function get(path: With<'get'>): void;
    declare function post<P extends With<'post'>>(path: P, body: paths[P]['post']['requestBody']['content']['application/json']): void;
    ${curlCommands(page).map(statementFor).join('\n')}`;
}
