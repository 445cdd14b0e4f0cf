import { element, svgElement } from './dom.js';

const ZOOMS = [1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
const PADDING = 24;
/** On screen. Smaller cells would be all line and no picture. */
const SMALLEST_CELL = 6;

/** The zoomable picture, with a tileset's grid over it. */
export class Viewer {
  /** Undefined while the picture is fitted to the stage. */
  chosenZoom;
  showsGrid = true;

  constructor() {
    const button = (text, ariaLabel, key, onclick) =>
      element('button', { ariaLabel, title: `${ariaLabel} (${key})`, onclick }, text);
    this.image = element('img');
    this.overlay = element('div', { ariaHidden: 'true' });
    this.sheet = element('div', { className: 'sheet checkerboard' }, this.image, this.overlay);
    this.stage = element('div', { className: 'stage', tabIndex: 0, role: 'group', ariaLabel: 'Picture' }, this.sheet);
    this.caption = element('span', { className: 'muted grow' });
    this.percent = element('output', { ariaLabel: 'Zoom' });
    this.fitButton = button('Fit', 'Fit', '0', () => this.zoomTo(undefined));
    this.gridButton = button('Grid', 'Tile grid', 'G', () => this.toggleGrid());
    const toolbar = element(
      'div',
      { className: 'row' },
      this.caption,
      this.gridButton,
      button('−', 'Zoom out', '-', () => this.zoomOut()),
      this.percent,
      button('+', 'Zoom in', '+', () => this.zoomIn()),
      this.fitButton,
    );
    this.root = element('section', { className: 'viewer', hidden: true }, this.stage, toolbar);
    new ResizeObserver(() => this.layOut()).observe(this.stage, { box: 'border-box' });
    addEventListener('keydown', (event) => this.onKey(event));
  }

  show(picture, grid, preview) {
    if (picture?.key !== this.picture?.key) this.chosenZoom = undefined;
    Object.assign(this, { picture, grid });
    this.root.hidden = !picture;
    if (!picture) return;
    const { width, height } = picture.image;
    const size = width && `${width} × ${height}`;
    const tiles = grid && `${grid.columns} × ${grid.rows} tiles`;
    this.caption.textContent = [size, tiles, ...(preview?.notes ?? [])].filter(Boolean).join(' · ');
    this.sheet.hidden = !preview?.url;
    this.image.alt = picture.key;
    if (preview?.url && this.url !== preview.url) this.image.src = this.url = preview.url;
    this.gridButton.hidden = !grid;
    this.overlay.replaceChildren(...(grid ? [drawGrid(grid, width, height)] : []));
    this.layOut();
  }

  get zoom() {
    const { width = 1, height = 1 } = this.picture.image;
    const fit = Math.min((this.stage.offsetWidth - PADDING) / width, (this.stage.offsetHeight - PADDING) / height);
    // A whole number keeps every pixel the same size.
    return this.chosenZoom ?? (fit >= 1 ? Math.min(Math.floor(fit), ZOOMS.at(-1)) : fit);
  }

  zoomIn() {
    this.zoomTo(ZOOMS.find((zoom) => zoom > this.zoom) ?? this.zoom);
  }

  zoomOut() {
    this.zoomTo(ZOOMS.findLast((zoom) => zoom < this.zoom) ?? this.zoom);
  }

  /** Keeps the middle of the view where it is. */
  zoomTo(zoom) {
    const { stage } = this;
    const x = (stage.scrollLeft + stage.clientWidth / 2) / stage.scrollWidth;
    const y = (stage.scrollTop + stage.clientHeight / 2) / stage.scrollHeight;
    this.chosenZoom = zoom;
    this.layOut();
    stage.scrollTo(x * stage.scrollWidth - stage.clientWidth / 2, y * stage.scrollHeight - stage.clientHeight / 2);
  }

  toggleGrid() {
    this.showsGrid = !this.showsGrid;
    this.layOut();
  }

  onKey(event) {
    if (!this.picture || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === '+' || event.key === '=') this.zoomIn();
    else if (event.key === '-') this.zoomOut();
    else if (event.key === '0') this.zoomTo(undefined);
    else if (event.key.toLowerCase() === 'g') this.toggleGrid();
  }

  layOut() {
    if (!this.picture) return;
    const { zoom, grid } = this;
    const { width, height } = this.picture.image;
    Object.assign(this.sheet.style, { width: `${width * zoom}px`, height: `${height * zoom}px` });
    this.image.classList.toggle('crisp', zoom >= 1);
    this.percent.value = width ? `${Math.round(zoom * 100)}%` : '';
    this.fitButton.ariaPressed = String(this.chosenZoom === undefined);
    this.gridButton.ariaPressed = String(this.showsGrid);
    this.overlay.hidden = !grid || !this.showsGrid || Math.min(grid.cellWidth, grid.cellHeight) * zoom < SMALLEST_CELL;
  }
}

/** One line for each edge of a row or column: a sheet can have a million tiles. */
function drawGrid({ cellWidth, cellHeight, margin, spacing, columns, rows }, width, height) {
  const edges = (count, cell) => [
    ...new Set(
      Array.from({ length: count }, (_, index) => margin + index * (cell + spacing)).flatMap((at) => [at, at + cell]),
    ),
  ];
  const [xs, ys] = [edges(columns, cellWidth), edges(rows, cellHeight)];
  const d = [...xs.map((x) => `M${x} ${margin}V${ys.at(-1)}`), ...ys.map((y) => `M${margin} ${y}H${xs.at(-1)}`)].join(
    '',
  );
  return svgElement('svg', { viewBox: `0 0 ${width} ${height}` }, svgElement('path', { d }), svgElement('path', { d }));
}
