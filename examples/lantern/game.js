const TILE = window.tilesets.garden.tileSize;
const MAP = [
  '222222222222',
  '200000100002',
  '203300100202',
  '203311111202',
  '200010001002',
  '202010331002',
  '200011111002',
  '222222222222',
];
const MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const load = (name) => Object.assign(new Image(), { src: `build/${name}.png` });
const images = Object.fromEntries(['garden', 'sprites', 'icons/ember'].map((name) => [name, load(name)]));
const screen = document.querySelector('canvas').getContext('2d');
const keeper = { x: 1, y: 1 };
const moth = { x: 10, y: 6 };
const ember = { x: 6, y: 3 };
let score = 0;

const isOpen = (x, y) => MAP[y][x] < '2';
const meet = (a, b) => a.x === b.x && a.y === b.y;

function drawCell(strip, cell, x, y) {
  screen.drawImage(strip, cell * TILE, 0, TILE, TILE, x * TILE, y * TILE, TILE, TILE);
}

function draw() {
  MAP.forEach((row, y) => [...row].forEach((tile, x) => drawCell(images.garden, tile, x, y)));
  [ember, keeper, moth].forEach(({ x, y }, sprite) => drawCell(images.sprites, sprite, x, y));
  for (let point = 0; point < score; point++) screen.drawImage(images['icons/ember'], 4 + point * 6, 4);
}

addEventListener('keydown', ({ key }) => {
  const [dx, dy] = MOVES[key] ?? [0, 0];
  if (isOpen(keeper.x + dx, keeper.y + dy)) Object.assign(keeper, { x: keeper.x + dx, y: keeper.y + dy });
  if (Math.random() < 0.4) moth.x += Math.sign(keeper.x - moth.x);
  else if (Math.random() < 0.6) moth.y += Math.sign(keeper.y - moth.y);
  if (meet(keeper, ember)) score++;
  while (meet(keeper, ember) || !isOpen(ember.x, ember.y)) {
    Object.assign(ember, { x: Math.floor(Math.random() * MAP[0].length), y: Math.floor(Math.random() * MAP.length) });
  }
  if (meet(keeper, moth)) score = 0;
  draw();
});
addEventListener('load', draw);
