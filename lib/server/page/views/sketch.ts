import { setAttributes } from '../dom.js';
import { nextHeight, tidy } from '../data/shape.js';

const MARGIN_X = 22;
/** Room above and below the shape, as a share of its height, to drag a point past the others. */
const HEADROOM = 0.18;
const SNAP_PIXELS = 4;
/** A longer shape is drawn as a line only. */
const MOST_HANDLES = 100;
const MOST_GUIDES = 16;

interface Scale {
  low: number;
  high: number;
  /** A round number near a hundredth of the height. */
  grain: number;
}

function svgElement<Tag extends keyof SVGElementTagNameMap>(tag: Tag): SVGElementTagNameMap[Tag] {
  return document.createElementNS('http://www.w3.org/2000/svg', tag);
}

function scaleFor(pattern: readonly number[]): Scale {
  const least = pattern.reduce((a, b) => Math.min(a, b));
  const most = pattern.reduce((a, b) => Math.max(a, b));
  const height = most - least || Math.abs(most) || 1;
  const grain = 10 ** Math.floor(Math.log10(height / 20));
  return { low: least - height * HEADROOM, high: most + height * HEADROOM, grain };
}

/** The shape as points to drag, or to move with the keyboard. */
export class Sketch {
  readonly #guides = svgElement('g');
  readonly #line = svgElement('polyline');
  readonly #handles = svgElement('g');
  #pattern: readonly number[] = [0];
  #scale = scaleFor(this.#pattern);
  #current = 0;
  #dragging = false;

  constructor(
    private readonly svg: SVGSVGElement,
    private readonly onChange: (pattern: number[]) => void,
  ) {
    svg.append(this.#guides, this.#line, this.#handles);
    svg.addEventListener('pointerdown', (event) => this.#grab(event));
    svg.addEventListener('pointermove', (event) => this.#drag(event));
    svg.addEventListener('lostpointercapture', () => this.#drop());
    svg.addEventListener('keydown', (event) => this.#press(event));
    new ResizeObserver(() => this.#draw()).observe(svg);
  }

  show(pattern: readonly number[]): void {
    this.#pattern = pattern;
    this.#current = Math.min(this.#current, pattern.length - 1);
    // Rescaling during a drag would pull the point away from the pointer.
    if (!this.#dragging) this.#scale = scaleFor(pattern);
    this.#draw();
  }

  /** Adds a point that turns back from the last one. */
  addPoint(): void {
    const last = this.#pattern[this.#pattern.length - 1];
    const before = this.#pattern.at(-2) ?? last;
    this.onChange([...this.#pattern, tidy(before === last ? last + this.#step : last / 2 + before / 2)]);
  }

  removePoint(): void {
    if (this.#pattern.length > 1) this.onChange(this.#pattern.slice(0, -1));
  }

  get #step(): number {
    return this.#scale.grain * 10;
  }

  get #spacing(): number {
    return (this.svg.clientWidth - 2 * MARGIN_X) / Math.max(this.#pattern.length - 1, 1);
  }

  #x(point: number): number {
    return MARGIN_X + point * this.#spacing;
  }

  #y(height: number): number {
    const { low, high } = this.#scale;
    return ((high - height) / (high - low) || 0) * this.svg.clientHeight;
  }

  #draw(): void {
    const pattern = this.#pattern;
    this.#line.setAttribute('points', pattern.map((height, at) => `${this.#x(at)},${this.#y(height)}`).join(' '));
    const levels = [...new Set(pattern)].map((height) => this.#y(height));
    const guides = levels.length <= MOST_GUIDES ? levels : [];
    this.#guides.replaceChildren(
      ...guides.map((y) => setAttributes(svgElement('line'), { x1: 0, x2: '100%', y1: y, y2: y })),
    );
    this.#drawHandles(pattern.length <= MOST_HANDLES ? pattern : []);
  }

  /** Reuses the circles, so that the focus stays on its point. */
  #drawHandles(heights: readonly number[]): void {
    const circles = this.#handles.children;
    while (circles.length > heights.length) circles[circles.length - 1].remove();
    while (circles.length < heights.length) this.#handles.append(svgElement('circle'));
    heights.forEach((height, at) => {
      setAttributes(circles[at], {
        cx: this.#x(at),
        cy: this.#y(height),
        r: Math.max(2, Math.min(7, this.#spacing / 3)),
        role: 'slider',
        tabindex: at === this.#current ? 0 : -1,
        'aria-label': `Point ${at + 1} of ${heights.length}`,
        'aria-orientation': 'vertical',
        'aria-valuemin': this.#scale.low,
        'aria-valuemax': this.#scale.high,
        'aria-valuenow': height,
      });
    });
  }

  #focus(point: number): void {
    this.#current = Math.max(0, Math.min(point, this.#pattern.length - 1));
    this.#draw();
    (this.#handles.children.item(this.#current) as SVGElement | null)?.focus();
  }

  #moveTo(height: number): void {
    if (!Number.isFinite(height) || height === this.#pattern[this.#current]) return;
    this.onChange(this.#pattern.with(this.#current, height));
  }

  #grab(event: PointerEvent): void {
    if (event.button !== 0) return;
    event.preventDefault();
    this.svg.setPointerCapture(event.pointerId);
    this.#dragging = true;
    this.#focus(Math.round((event.clientX - this.svg.getBoundingClientRect().left - MARGIN_X) / this.#spacing));
    if (!(event.target instanceof SVGCircleElement)) this.#drag(event);
  }

  #drag(event: PointerEvent): void {
    if (!this.#dragging) return;
    const box = this.svg.getBoundingClientRect();
    const y = Math.max(0, Math.min(event.clientY - box.top, box.height));
    const { low, high, grain } = this.#scale;
    // Without snapping, no hand could make two points equal.
    const level = this.#pattern.find((other, at) => at !== this.#current && Math.abs(this.#y(other) - y) < SNAP_PIXELS);
    this.#moveTo(level ?? tidy(Math.round((high - (y / box.height) * (high - low)) / grain) * grain));
  }

  #drop(): void {
    this.#dragging = false;
    this.show(this.#pattern);
  }

  #press(event: KeyboardEvent): void {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const actions: Record<string, (() => void) | undefined> = {
      ArrowUp: () => this.#moveTo(nextHeight(this.#pattern, this.#current, 1, this.#step)),
      ArrowDown: () => this.#moveTo(nextHeight(this.#pattern, this.#current, -1, this.#step)),
      ArrowLeft: () => this.#focus(this.#current - 1),
      ArrowRight: () => this.#focus(this.#current + 1),
      Home: () => this.#focus(0),
      End: () => this.#focus(Infinity),
    };
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
