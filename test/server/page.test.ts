import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { OrderIndex, type Input } from '../../lib/index.js';
import { eventually, rising, SAMPLE, serveInput } from './support.js';

const executablePath =
  process.env.CHROMIUM_PATH ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find(existsSync);

if (!executablePath) console.warn('Skipping the tests of the page: no Chromium on PATH or in CHROMIUM_PATH.');

describe.skipIf(!executablePath)('the page', () => {
  let browser: Browser;
  beforeAll(async () => {
    // A sanitizer that is preloaded for the addon would break the browser.
    browser = await chromium.launch({ executablePath, env: { ...process.env, LD_PRELOAD: '' } });
  });
  afterAll(() => browser?.close());

  /** Also fails the test on a script error, a breach of the page's policy, or a request outside the prefix. */
  async function visit(input: Input, fragment: string, options: Parameters<typeof serveInput>[1] = {}): Promise<Page> {
    const { app } = await serveInput(input, { prefix: '/shapes', ...options });
    const url = `${await app.listen({ host: '127.0.0.1', port: 0 })}/shapes`;
    const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
    const faults: string[] = [];
    page.on('pageerror', ({ message }) => faults.push(message));
    page.on('console', (line) => line.text().includes('Content Security Policy') && faults.push(line.text()));
    page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url + fragment);
    return page;
  }

  function shows(page: Page, selector: string, ...texts: unknown[]): Promise<unknown> {
    return eventually(async () => expect(await page.locator(selector).allTextContents()).toEqual(texts));
  }

  function hasNumbers(page: Page, numbers: string): Promise<unknown> {
    return eventually(async () => expect(await page.getByLabel('Numbers').inputValue()).toBe(numbers));
  }

  test('typed numbers give the count, and charts with series and time', async () => {
    const page = await visit(SAMPLE, '');
    await page.getByLabel('Numbers').fill('10, 30, 20');
    await shows(page, '#count', '3 matches');
    await shows(page, '.match', 'north1970-01-01', 'north1970-01-03', 'southoffset 1');
    expect(await page.locator('.match canvas').count()).toBe(3);
    await page.locator('.match').last().click();
    await eventually(async () => expect(await page.locator('#series').inputValue()).toBe('south'));
    await page.getByLabel('Numbers').fill('1 x');
    await shows(page, '#numbers-problem', '“x” is not a number.');
  });

  test('a link restores the index, the pattern and the options', async () => {
    const indexes = { first: await OrderIndex.build([1]), 'sec ond': await OrderIndex.build(SAMPLE) };
    const page = await visit([1], '#pattern=1+3+2', { indexes });
    await page.locator('#index').selectOption('sec ond');
    await shows(page, '#count', '3 matches');
    await page.locator('#ties').selectOption('position');
    await page.getByLabel('Allow overlaps').uncheck();
    await shows(page, '#count', '2 matches');
    await page.reload();
    await shows(page, '#count', '2 matches');
    await hasNumbers(page, '1 3 2');
    expect(await page.locator('#ties').inputValue()).toBe('position');
  });

  test('a dragged point snaps level with another', async () => {
    const page = await visit(SAMPLE, '#pattern=1+2+3');
    await shows(page, '#count', '0 matches');
    const lowest = (await page.getByRole('slider').nth(0).boundingBox())!;
    await page.getByRole('slider').nth(1).hover();
    await page.mouse.down();
    await page.mouse.move(lowest.x, lowest.y + lowest.height / 2 - 2, { steps: 4 });
    await page.mouse.up();
    await hasNumbers(page, '1 1 3');
    await shows(page, '#count', '1 match');
  });

  test('the keyboard alone edits the shape and takes a stretch', async () => {
    const page = await visit(SAMPLE, '#pattern=1+2+3');
    await page.getByRole('button', { name: 'Add point' }).focus();
    for (const key of ['Tab', 'End', 'ArrowDown']) await page.keyboard.press(key);
    await hasNumbers(page, '1 2 2');
    await page.keyboard.press('ArrowDown');
    await hasNumbers(page, '1 2 1.5');
    await shows(page, '#count', '3 matches');

    await page.getByLabel('Length').fill('6');
    await page.keyboard.press('Enter');
    await shows(page, '#series-problem', expect.stringContaining('has a gap'));
    await page.getByLabel('Length').fill('4');
    await page.keyboard.press('Enter');
    await hasNumbers(page, '1 5 2 7');
  });

  test('a stretch dragged across the chart becomes the pattern, and more matches can be shown', async () => {
    const page = await visit(rising(21), '');
    const box = (await page.locator('#series-chart .u-over').boundingBox())!;
    await page.mouse.move(box.x + box.width * 0.25, box.y + 50);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width * 0.4, box.y + 50, { steps: 4 });
    await page.mouse.up();
    await hasNumbers(page, '5 6 7 8');
    await shows(page, '#count', '18 matches');
    await page.getByRole('button', { name: 'Show more' }).click();
    await eventually(async () => expect(await page.locator('.match').count()).toBe(18));
  });

  test('a stretch of 64-bit integers keeps its order', async () => {
    const page = await visit(
      BigInt64Array.from([1n, 3n, 2n], (value) => 2n ** 62n + value),
      '',
    );
    await shows(page, '#series-range', 'Offsets 0 to 2 of 3.');
    await page.getByLabel('Length').fill('3');
    await page.keyboard.press('Enter');
    await hasNumbers(page, '1 3 2');
    await shows(page, '#count', '1 match');
  });

  test('names are text, not markup', async () => {
    const name = '<b>bold</b> & "quoted"';
    const page = await visit([{ name, values: [1, 2] }], `#pattern=1+2&index=${encodeURIComponent(name)}`);
    await shows(page, '.match strong', name);
    await shows(page, '#failure', expect.stringContaining(name));
    expect(await page.locator('b').count()).toBe(0);
  });

  test('it asks for the token and keeps it out of the link', async () => {
    const page = await visit(SAMPLE, '#pattern=1+3+2', { token: 'sesame' });
    await page.getByLabel('needs a token').fill('wrong');
    await page.keyboard.press('Enter');
    await shows(page, '#failure', 'The server did not accept that token.');
    await page.getByLabel('needs a token').fill('sesame');
    await page.keyboard.press('Enter');
    await shows(page, '#count', '3 matches');
    expect(page.url()).not.toContain('sesame');
  });
});
