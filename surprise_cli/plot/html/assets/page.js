// The page's state: which series is shown, and which finding or rule is chosen in it.

const report = JSON.parse(byId("data").textContent);
const decoded = new Map();
const arrays = (number) => decoded.get(number) ?? decoded.set(number, decode(report.arrays[number])).get(number);
const state = { series: 0, finding: null, motif: null };
let view = null;

const MOVES = {
  left: () => view.pan(-0.25),
  right: () => view.pan(0.25),
  in: () => view.zoom(0.5),
  out: () => view.zoom(2),
  all: () => choose({}),
};
const KEYS = { ArrowLeft: "left", ArrowRight: "right", "+": "in", "=": "in", "-": "out", 0: "all", Escape: "all" };

function showSeries(number, chosen = {}) {
  const series = report.series[(state.series = number)];
  view?.clear();
  view = series.map ? new TrackMap(byId("charts"), series) : new Charts(byId("charts"), series, arrays);
  byId("about").replaceChildren(...(series.name ? [element("bdi", {}, series.name), ": "] : []), series.about);
  const lists = [
    ...findingLists(series.findings, (finding) => pick({ finding })),
    ...motifList(series.motifs, (motif) => pick({ motif })),
  ];
  const nothing = series.isSearched ? [element("p", { class: "aside" }, series.verdict === "no alarm" ? "This series raised no alarm." : "Nothing was found in this series.")] : [];
  byId("lists").replaceChildren(...(lists.length ? lists : nothing));
  document.querySelector("main").classList.toggle("wide", report.series.length === 1 && !byId("lists").children.length);
  const thinned = "Away from the findings, the charts keep only the highest and lowest of neighboring points.";
  const notes = [...report.notes, ...series.notes, ...(series.panels.some((one) => one.isThinned) ? [thinned] : [])];
  byId("notes").textContent = notes.join(" ");
  choose(chosen);
}

// A choice from a list, which brings the charts into sight.
function pick(chosen) {
  choose(chosen);
  const { top } = byId("stage").getBoundingClientRect();
  if (top < 0) byId("stage").scrollIntoView();
  else if (top > 0.6 * innerHeight) byId("lists").scrollIntoView();
}

function choose({ finding = null, motif = null }) {
  const series = report.series[state.series];
  Object.assign(state, { finding, motif });
  const [found, repeated] = [series.findings[finding], series.motifs[motif]];
  for (const [name, number] of Object.entries(state)) {
    for (const one of document.querySelectorAll(`[data-${name}]`)) one.setAttribute("aria-current", one.dataset[name] === `${number}`);
  }
  byId("chosen").className = found?.level ?? "motif";
  byId("chosen").replaceChildren(...(found ? aboutFinding(found) : repeated ? aboutMotif(repeated) : []));
  // The lines of the worst finding show at once, since a chart says little about a log.
  const told = found ?? (repeated ? null : series.findings[0]);
  byId("detail").replaceChildren(...(told?.lines ? linesTable(told, series.noun) : []));
  view.choose({ finding: found, motif: repeated });
  showLegend(series, found, repeated);
  showColumns();
  remember();
}

function aboutFinding(finding) {
  const { match } = finding;
  if (!match) return sentence(finding);
  const scaled = match.isScaled ? ", moved to the same level and size" : "";
  return [...sentence(finding), element("span", { class: "aside" }, `The dashed line is the nearest match (${match.where})${scaled}.`)];
}

function aboutMotif(motif) {
  const shown = motif.extents.length < motif.count ? ` The first ${motif.extents.length.toLocaleString("en")} are marked.` : "";
  return [element("b", {}, motifName(motif)), ` occurs ${times(motif.count)}: `, element("code", {}, motif.pattern), shown];
}

function showLegend(series, finding, motif) {
  const has = (level) => series.findings.some((one) => one.level === level);
  const draws = (curve) => series.panels.some((panel) => curve in panel.arrays);
  const keys = [
    draws("expected") && ["observed", "line"],
    draws("expected") && [draws("low") ? "expected" : "expected from the other series", "expected"],
    draws("low") && ["usual range", "band", "area"],
    has("alarm") && ["alarm", "alarm", "area"],
    has("found") && ["finding", "found", "area"],
    has("quiet") && ["odd, but no alarm", "quiet", "area"],
    finding?.match && ["nearest match", "match"],
    motif && ["occurrence", "motif", "area"],
  ];
  const key = ([name, ink, shape = ""]) => element("span", {}, element("i", { class: shape, style: `background:var(--${ink})` }), name);
  byId("legend").replaceChildren(...keys.filter(Boolean).map(key));
}

function showColumns() {
  const button = (column) => {
    const click = (event) => {
      view.toggle(column);
      event.currentTarget.setAttribute("aria-pressed", view.drawn.includes(column));
    };
    return element("button", { type: "button", "aria-pressed": view.drawn.includes(column), click }, column.name);
  };
  byId("columns").replaceChildren(...view.columns.map(button));
}

// The address keeps the choice, so that a link to the page can point at one finding.
function remember() {
  const chosen = Object.entries(state).filter(([name, number]) => number !== null && (number || name !== "series"));
  const hash = chosen.map(([name, number]) => `${name}=${number + 1}`).join("&");
  if (window === window.top && hash !== location.hash.slice(1)) history.replaceState(null, "", `#${hash}`);
}

function recalled(name, among) {
  const number = Number(new URLSearchParams(location.hash.slice(1)).get(name)) - 1;
  return number in among ? number : null;
}

function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  byId("theme").textContent = isDark ? "Light colors" : "Dark colors";
  view?.draw();
}

function followControls() {
  byId("moves").addEventListener("click", (event) => MOVES[event.target.dataset.move]?.());
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const down = view instanceof TrackMap && event.target === byId("charts") && { ArrowUp: -0.25, ArrowDown: 0.25 }[event.key];
    if (down) view.pan(0, down);
    else if (event.key in KEYS) MOVES[KEYS[event.key]]();
    else return;
    event.preventDefault();
  });
  let width = byId("charts").clientWidth;
  new ResizeObserver(() => {
    if (width === byId("charts").clientWidth) return;
    width = byId("charts").clientWidth;
    requestAnimationFrame(() => view.draw());
  }).observe(byId("charts"));
}

function start() {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  setTheme(dark.matches);
  dark.addEventListener("change", () => setTheme(dark.matches));
  byId("theme").addEventListener("click", () => setTheme(document.documentElement.dataset.theme !== "dark"));
  byId("theme").hidden = document.querySelector("main").hidden = false;
  if (!report.series.length) {
    document.querySelector("main").className = "bare";
    byId("stage").hidden = true;
    byId("lists").append(...(report.table ? [plainTable(report.table)] : findingLists(report.findings, null)));
    byId("notes").textContent = report.notes.join(" ");
    return;
  }
  byId("series").hidden = report.series.length === 1;
  byId("series").append(...seriesList(report.series, showSeries));
  const number = recalled("series", report.series) ?? 0;
  const { findings, motifs, map } = report.series[number];
  showSeries(number, { finding: recalled("finding", findings), motif: recalled("motif", motifs) });
  if (matchMedia("(pointer: coarse)").matches) byId("hint").textContent = "Drag to pan, and pinch to zoom.";
  else if (map) byId("hint").textContent = "Drag the map to pan. The arrow keys pan, + and − zoom, and 0 shows all.";
  followControls();
}

start();
