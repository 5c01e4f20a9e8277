// @ts-check
// Draws the sections that page.c describes. Users' text only ever becomes textContent or canvas text.
'use strict';

/** @typedef {[number | string, number | null, string?]} Point */
/** @typedef {{name: string, points: Point[]}} Series */
/** @typedef {{title: string, x: string, y: string, style: string, series: Series[]}} Figure */
/** @typedef {{title: string, columns: string[], rows: string[][]}} Table */
/** @typedef {{title: string, facts: [string, string][], charts: Figure[], tables: Table[]}} Section */

// Okabe and Ito's colours, which stay distinct under colour blindness.
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#d55e00', '#cc79a7', '#56b4e9', '#8c6d31', '#555555'];
const FEW_POINTS = 40;

/** @type {(parent: Element, tag: string, text?: string, className?: string) => HTMLElement} */
const add = (parent, tag, text = '', className = '') =>
  parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }, className && { className }));

/** @type {(figure: Figure, series: Series, index: number) => object} */
function dataset(figure, series, index) {
  const colour = COLOURS[index % COLOURS.length];
  const data = series.points.map(([x, y, note]) => ({ x, y, note }));
  if (data[0].note !== undefined) {
    return { label: series.name, data, showLine: false, stack: 'marks', order: -1, pointStyle: 'rectRot',
             pointRadius: 4.5, backgroundColor: '#1c2430', borderColor: '#fff' };
  }
  const stacked = figure.style === 'stacked';
  return {
    label: series.name, data, borderColor: colour, borderWidth: stacked ? 0 : 1.5,
    backgroundColor: stacked ? colour + 'c0' : colour,
    borderDash: index >= COLOURS.length ? [5, 3] : [],
    pointRadius: stacked || data.length > FEW_POINTS ? 0 : 2.5,
    fill: stacked && (index === 0 ? 'origin' : '-1'), stepped: stacked,
  };
}

/** @type {(parent: Element, figure: Figure) => void} */
function drawChart(parent, figure) {
  const series = figure.series.filter((one) => one.points.some(([, y]) => y !== null));
  if (series.length === 0) return;
  const cell = add(parent, 'div');
  add(cell, 'h3', figure.title);
  const canvas = add(add(cell, 'div', '', 'chart'), 'canvas');
  canvas.setAttribute('role', 'img');
  canvas.setAttribute('aria-label', figure.title);
  const bars = figure.style === 'bars';
  /** @type {(text: string, logarithmic: boolean) => object} */
  const axis = (text, logarithmic) => ({ type: logarithmic ? 'logarithmic' : 'linear',
    title: { display: text !== '', text }, ticks: { maxTicksLimit: 9, maxRotation: 0 } });
  /** @type {(items: {raw: {note?: string}}[]) => string[]} */
  const footer = (items) => items.flatMap((item) => item.raw.note ?? []);
  // @ts-ignore: Chart comes from the script before this one.
  new Chart(canvas, {
    type: bars ? 'bar' : 'line',
    data: { datasets: series.map((one, index) => dataset(figure, one, index)) },
    options: {
      animation: false, maintainAspectRatio: false,
      interaction: { mode: 'nearest', intersect: false },
      plugins: { legend: { labels: { boxWidth: 12 } }, tooltip: { callbacks: { footer } } },
      scales: {
        x: bars ? { type: 'category', title: { display: figure.x !== '', text: figure.x } }
                : { ...axis(figure.x, figure.style === 'logX'), bounds: figure.style === 'logX' ? 'ticks' : 'data' },
        y: { ...axis(figure.y, figure.style === 'logY'), stacked: figure.style === 'stacked',
             beginAtZero: figure.style !== 'logY' },
      },
    },
  });
}

/** @type {(parent: Element, table: Table) => void} */
function drawTable(parent, table) {
  if (table.rows.length === 0) return;
  add(parent, 'h3', table.title);
  const element = add(add(parent, 'div', '', 'rows'), 'table');
  [table.columns, ...table.rows].forEach((row, index) => {
    const line = add(element, 'tr');
    for (const text of row) add(line, index === 0 ? 'th' : 'td', text);
  });
}

/** @type {Section[]} */
const sections = JSON.parse(document.getElementById('data')?.textContent ?? '[]');
for (const section of sections) {
  const element = add(document.body, 'section');
  add(element, 'h2', section.title);
  const facts = add(element, 'dl');
  for (const [name, value] of section.facts) {
    add(facts, 'dt', name);
    add(facts, 'dd', value);
  }
  const charts = add(element, 'div', '', 'charts');
  for (const figure of section.charts) drawChart(charts, figure);
  for (const table of section.tables) drawTable(element, table);
}
document.body.dataset.drawn = String(document.querySelectorAll('canvas').length);
